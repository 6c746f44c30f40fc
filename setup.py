"""Finds the packages."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(exclude=["tests*", "benchmarks*", "data*"]), "railsim_data"],
    package_dir={"railsim_data": "data"},
    package_data={"": ["py.typed", "templates/*"], "railsim_data": ["*/*"]},
)

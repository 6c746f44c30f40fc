"""Finds the packages, and compiles the tick path with mypyc.

An editable install, one with RAILSIM_COMPILE=0 and one on a machine with no C compiler all run the
same source as Python, with the same results.
"""

import os
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

TICK_PATH = [
    "librail/adhesion.py", "librail/approach.py", "librail/braking_table.py",
    "librail/course.py", "librail/forking.py", "librail/journey.py", "librail/motion.py",
    "librail/profile.py", "librail/rare_draws.py", "librail/road_users.py", "librail/routing.py",
    "librail/run_ahead.py", "librail/strike_in.py", "librail/units.py", "librail/weather.py",
    "librisk/live.py", "librisk/log_odds.py", "librisk/reliability.py", "librisk/rule.py",
    "libdb/events.py", "libdb/log.py", "libdb/log_scanner.py", "libdb/schedule.py",
    "libdb/vocabulary.py",
    "libnet/events.py", "libnet/recorder.py", "libnet/state_fields.py",
    "sim/*.py", "sim/commands/*.py", "sim/drivers/*.py", "sim/forecast/*.py",
    "ctc/*.py",
    "railsim/engine/world.py", "railsim/engine/input_tape.py", "railsim/engine/replayed_world.py",
]  # fmt: skip


def compiled_cores() -> list[Extension]:
    building = {"bdist_wheel", "build", "build_ext"} & set(sys.argv)
    if not building or os.environ.get("RAILSIM_COMPILE") == "0":
        return []
    from mypyc.build import mypycify

    paths = [path for pattern in TICK_PATH for path in sorted(Path().glob(pattern))]
    sources = [path.as_posix() for path in paths if path.name != "__init__.py"]
    # The build's environment has no dependencies, so mypy's settings in pyproject cannot be met.
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    extensions = mypycify(
        [*options, *sources], group_name="railsim_cores", opt_level="3", debug_level="0"
    )
    for extension in extensions:
        if sys.platform == "linux":  # Or else no function of the library may be inlined.
            extension.extra_compile_args = [
                *extension.extra_compile_args,
                "-fno-semantic-interposition",
            ]
        extension.optional = True
        if sys.platform != "win32":  # MSVC does not fuse multiplication and addition by default.
            extension.extra_compile_args = [*extension.extra_compile_args, "-ffp-contract=off"]
    return extensions


class AllOrNothing(build_ext):
    """The compiled modules share one library, so if any fails to build none may be installed."""

    def run(self) -> None:
        super().run()
        built = [Path(self.get_ext_fullpath(extension.name)) for extension in self.extensions]
        if not all(path.exists() for path in built):
            for path in built:
                path.unlink(missing_ok=True)


setup(
    packages=[*find_packages(exclude=["tests*", "benchmarks*", "data*"]), "railsim_data"],
    package_dir={"railsim_data": "data"},
    package_data={"": ["py.typed", "templates/*"], "railsim_data": ["*/*"]},
    ext_modules=compiled_cores(),
    cmdclass={"build_ext": AllOrNothing},
)

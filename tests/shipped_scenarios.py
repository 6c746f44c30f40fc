"""The shipped scenarios, as the parameters of a test."""

import pytest

from libfiles.shipped import shipped

# Building the corridor and timing its trains takes seconds.
SCENARIOS = [
    pytest.param(name, marks=[pytest.mark.slow] if name.startswith("corridor") else [])
    for name in shipped("scenarios")
]

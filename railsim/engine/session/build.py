"""Which build of railsim this is."""

from importlib.metadata import version
from typing import Final

PHYSICS: Final = 5  # Raise it with any change in how a new session behaves.

UNCOMPILED_ADVICE: Final = (
    "The cores are running as plain Python, with the same results but about ten times slower. "
    "For the fast build, install a C compiler and Python's headers (Debian, Ubuntu: sudo apt "
    "install gcc python3-dev), and then railsim itself without -e: pip install ."
)


def compiled() -> bool:
    from sim import train  # Displays do without the cores.

    return not str(train.__file__).endswith(".py")


def railsim_version() -> str:
    return version("railsim")

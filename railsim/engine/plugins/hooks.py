"""The one hook that a plug-in implements. pluggy is imported only where there is a plug-in."""

from collections.abc import Iterable
from typing import Final

import pluggy

from railsim.engine.plugins.extensions import KINDS, Extension

_PROJECT: Final = "railsim"

hookimpl: Final = pluggy.HookimplMarker(_PROJECT)


class _Specification:
    @pluggy.HookspecMarker(_PROJECT)
    def railsim_extensions(self) -> Iterable[Extension]:
        """The drivers, aids, events, logged values and scores that the plug-in adds."""
        raise NotImplementedError


def extensions_of(module: object) -> list[Extension]:
    """Each plug-in has a manager of its own, so that any fault can be traced to its file."""
    manager = pluggy.PluginManager(_PROJECT)
    manager.add_hookspecs(_Specification)
    manager.register(module, "the plug-in")
    if not manager.hook.railsim_extensions.get_hookimpls():
        raise TypeError("it has no function railsim_extensions() marked with @railsim.hookimpl")
    manager.check_pending()
    found: list[Extension] = []
    for given in manager.hook.railsim_extensions():
        found += given if isinstance(given, Iterable) else [given]
    for each in found:
        if not isinstance(each, KINDS):
            kinds = ", ".join(kind.__name__ for kind in KINDS)
            raise TypeError(f"railsim_extensions() gave {each!r}; expected one of {kinds}")
    return found

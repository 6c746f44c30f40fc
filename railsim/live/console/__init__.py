"""The experimenter's console: watch every train and workstation, and conduct the session."""

from railsim.live.console.display import Console, open_console

__all__ = ["Console", "open_console"]

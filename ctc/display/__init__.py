"""The dispatcher's display: the railway's live state on its plan."""

from ctc.display.dispatcher import Dispatcher
from ctc.display.window import open_dispatcher

__all__ = ["Dispatcher", "open_dispatcher"]

"""The dispatcher's own window."""

from typing import Unpack

from ctc.display.dispatcher import Dispatcher
from libnet.link import Link
from libui.link_window import WindowOptions, run_link_window
from libui.window import Tile


def open_dispatcher(link: Link, **options: Unpack[WindowOptions]) -> None:
    run_link_window(
        link, Dispatcher(link), "railsim dispatcher", Tile.MAP, 30, link.poll, **options
    )

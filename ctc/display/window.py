"""The dispatcher's own window."""

from typing import Unpack

from ctc.display.alarm_list import sounds_of
from ctc.display.dispatcher import Dispatcher
from libnet.link import Link, Phase
from libnet.prediction import Predictor
from libui.link_window import WindowOptions, run_link_window
from libui.sound import Speaker
from libui.window import Tile


def open_dispatcher(
    link: Link, predictor: Predictor | None = None, **options: Unpack[WindowOptions]
) -> None:
    speaker = Speaker()

    def poll() -> None:
        link.poll()
        picture = link.picture
        is_live = picture.phase is Phase.RUNNING and not (picture.stale or picture.prompt)
        speaker.play(sounds_of(picture.railway if is_live else None))

    desk = Dispatcher(link, predictor=predictor)
    try:
        run_link_window(link, desk, "railsim dispatcher", Tile.MAP, 30, poll, **options)
    finally:
        speaker.play(frozenset())

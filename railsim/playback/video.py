"""A stretch of a session as an MP4 file, made with no screen."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from math import ceil
from pathlib import Path
from typing import Any, Final

from libfiles.errors import InputError
from libfiles.writing import drafted
from libui.offscreen import Picture, ensure_context, film, render
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.playback.player import Player
from railsim.playback.viewer import Viewer

SIZE: Final = (1280, 720)
FRAMES_PER_S: Final = 30
_QUALITY: Final = {"preset": "ultrafast", "crf": "23", "coder": "1"}


def stretch_of(player: Player, from_s: float | None, until_s: float | None) -> tuple[float, float]:
    """By default the whole session."""
    from_s, until_s = from_s or 0.0, player.length_s if until_s is None else until_s
    player.wind_to(until_s, "--until")
    player.wind_to(from_s)
    if until_s <= from_s:
        raise InputError("--until", f"expected a time after {from_s:g} s, found {until_s:g}")
    return from_s, until_s


def write_video(
    player: Player,
    out: Path,
    stretch_s: tuple[float, float],
    plugins: Plugins = NO_PLUGINS,
    progress: Callable[[float], object] = lambda _: None,
) -> int:
    """Gives the number of frames. `progress` is told each frame's seconds."""
    if out.suffix.lower() != ".mp4":
        raise InputError(out, "expected the name of an .mp4 file")
    av, (from_s, until_s) = _import_av(), stretch_s
    count = max(ceil(round((until_s - from_s) * FRAMES_PER_S, 6)), 1)
    ensure_context()
    viewer = Viewer(player, plugins=plugins, has_controls=False)
    viewer.timeline.frame(from_s, until_s)

    player.seek(from_s)
    render(viewer, *SIZE)
    viewer.follow_on_map()

    def moments() -> Iterator[None]:
        for number in range(count):
            player.play_to(from_s + number / FRAMES_PER_S)
            viewer.update(player.now_s())
            yield
            viewer.prepare()
            progress(1 / FRAMES_PER_S)

    with drafted(out) as draft:
        _encode(av, film(viewer, *SIZE, moments()), draft)
    return count


def _encode(av: Any, pictures: Iterable[Picture], path: Path) -> None:
    """H.264 in the form that every player and browser takes."""
    with av.open(str(path), "w", "mp4", options={"movflags": "faststart"}) as container:
        stream = container.add_stream("libx264", FRAMES_PER_S, options=_QUALITY)
        stream.width, stream.height, stream.pix_fmt = *SIZE, "yuv420p"

        def add(picture: Picture) -> None:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgba")))

        with ThreadPoolExecutor(1) as encoder:  # It works while the next picture is drawn.
            last = encoder.submit(lambda: None)
            for picture in pictures:
                last.result()
                last = encoder.submit(add, picture)
            last.result()
        container.mux(stream.encode())


def _import_av() -> Any:
    try:
        import av
    except ImportError:
        cause = 'it needs PyAV: install railsim with its extra, as in pip install ".[video]"'
        raise InputError("--video", cause) from None
    return av

"""The colours of track, signals and crossings, which are the same on the panel and the map."""

from ctc.display.view import Scene
from libdb.vocabulary import Gates
from libui import palette
from libui.palette import AspectLook, Colour

FREE, ROUTE_SET, OCCUPIED = palette.FAINT, palette.GREEN, palette.RED
LIT = palette.BLUE


def track_colour(scene: Scene, block: int) -> Colour:
    if block in scene.indications.occupied:
        return OCCUPIED
    return ROUTE_SET if block in scene.indications.routed else FREE


def signal_look(scene: Scene, signal: int) -> AspectLook:
    """Dim, unless it faces a route or a train, or is held or highlighted."""
    shown = scene.indications
    look = shown.look(shown.aspect(signal))
    if signal in shown.in_use or signal in shown.held or signal in scene.lit_signals:
        return look
    return _DIMMED[look]


def gates_colour(gates: Gates) -> Colour:
    return {Gates.OPEN: palette.MUTED, Gates.CLOSED: palette.WHITE}.get(gates, palette.YELLOW)


_DIMMED = {
    look: look._replace(colour=look.colour.mixed(palette.BACKGROUND, 0.55))
    for look in palette.ASPECT_LOOKS.values()
}

"""The sky: a panorama of cloud and far hills, painted once for a look, on a drum round the eye."""

import numpy as np
from PIL import Image

from librail.centreline import Floats
from otw_server.looks import Look
from otw_server.mesh import Material, Mesh, Quads, ribbon
from otw_server.textures import Pixels, vapour

# The panorama goes round twice, and spans these slopes of sight.
_FOOT, _TOP = -0.005, 0.5
_WIDTH_PX, _HEIGHT_PX = 4096, 640
_SKETCH = (1280, 320)  # Cloud is soft, so it is worked out at this size and enlarged.
_DRUM_M = 100.0
_STAVES = 24
_HILLS = ((10, 0.018, 0.5), (9, 0.009, 1.0))  # Each range's phase, mean slope and haziness.


def drum(look: Look) -> Quads:
    mesh = Mesh(np.zeros(3), look)
    angle = np.linspace(0, 2 * np.pi, _STAVES + 1)
    along = np.column_stack([angle[:-1], angle[1:], angle[1:], angle[:-1]]) / np.pi
    last_row = 1 - 0.5 / _HEIGHT_PX
    for slopes, rows in (((_FOOT, _TOP), (0.5 / _HEIGHT_PX, last_row)), ((_TOP, 9.0), last_row)):
        foot, top = (np.column_stack([np.cos(angle), np.sin(angle), 0 * angle + s]) for s in slopes)
        quads = mesh.add(Material.SKY, _DRUM_M * ribbon(foot, top), (1, 1, 1))
        quads[..., 9], quads[..., 10] = along, np.repeat(np.broadcast_to(rows, 2), 2)
    return mesh.finished()[Material.SKY]


def panorama(look: Look) -> Pixels:
    """Its rows run from the foot upwards."""
    slope = np.linspace(_FOOT, _TOP, _SKETCH[1], dtype=np.float32).clip(0)[:, None]
    zenith, horizon, cloud = (
        np.array(c, np.float32) for c in (look.zenith, look.horizon, look.cloud)
    )
    clear = horizon + (zenith - horizon) * (1.1 * slope / (slope + 0.11))[..., None]
    damp = _seen_from_below(vapour().astype(np.float32), slope)
    thick = np.clip(4.5 * (damp - 0.9 + 0.9 * look.cloud_cover), 0, 1)
    thick *= np.minimum(np.minimum(14 * slope, 8 * (_TOP - slope)), 0.94)
    sunlit = np.clip(1.3 - 1.2 * damp + 2.4 * (damp - np.roll(damp, -3, axis=0)), 0, 1)
    shade = 0.94 * (cloud + 0.38 * (zenith - cloud))
    sketch = clear + thick[..., None] * (shade + sunlit[..., None] * (cloud - shade) - clear)
    image = Image.fromarray((255 * sketch.clip(0, 1)).astype(np.uint8)).convert("RGBX")
    pixels = np.array(image.resize((_WIDTH_PX, _HEIGHT_PX), Image.Resampling.BILINEAR))
    _raise_hills(pixels, look)
    return pixels


def _seen_from_below(sheet: Floats, slope: Floats) -> Floats:
    angle = np.linspace(0, 2 * np.pi, _SKETCH[0], endpoint=False, dtype=np.float32)
    reach = 0.05 * len(sheet) / (slope + 0.11)
    (column, across), (row, down) = (np.divmod(reach * f(angle), 1) for f in (np.cos, np.sin))
    column, row = column.astype(int), row.astype(int)
    near, far = (
        sheet[line, column] * (1 - across) + sheet[line, column + 1] * across
        for line in (row, row + 1)
    )
    seen: Floats = near * (1 - down) + far * down
    return seen


def _raise_hills(pixels: Pixels, look: Look) -> None:
    angle = np.linspace(0, 2 * np.pi, _WIDTH_PX, endpoint=False)
    waves = np.array([2, 3, 7, 12, 23, 37])[:, None]
    for phase, mean, haziness in _HILLS:
        swell = (np.sin(waves * angle + phase * waves**2) / (1.5 * waves) ** 0.75).sum(axis=0)
        crest_px = (mean * (1 + swell) - _FOOT) / (_TOP - _FOOT) * _HEIGHT_PX
        foot = pixels[: int(crest_px.max()) + 1, :, :3]
        cover = np.clip(crest_px - np.arange(len(foot))[:, None], 0, 1)[..., None]
        colour = 255 * np.add(look.horizon, haziness * np.subtract(look.haze, look.horizon))
        foot[:] = np.rint(foot + cover * (colour - foot))

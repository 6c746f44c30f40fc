"""Small railways at 72 km/h, which is 20 m/s, on which times can be worked out by hand.

Ash is at 0 km, Birch at 5 km and Cedar at 10 km.
"""

MAIN = """format = 1
name = "Test line"
[[tracks]]
name = "main"
start_m = -700
segments = [{ length_m = 11000 }]
limits = [{ from_m = -700, speed_kmh = 72 }]
"""
ENDS_M = [-520, 80, 1000, 2000, 3000, 4000, 5080, 6000, 7000, 8000, 9000, 10080]


def _beside(name, from_m, to_m, *ends):
    stretch = f'track = "main", from_m = {from_m}, to_m = {to_m}'
    switches = "".join(f'{end} = {{ name = "{name}-{end}", speed_kmh = 72 }}\n' for end in ends)
    return f'[[tracks]]\nname = "{name}"\nbeside = {{ {stretch} }}\n{switches}block_ends_m = []\n'


def _station(name, at_m, *tracks):
    marks = f"at_m = {at_m}\ndown_m = {at_m - 400}"
    return f'[[stations]]\nname = "{name}"\n{marks}\ntracks = {list(tracks or ["main"])}\n'


def _main(*without_m):
    return f"{MAIN}block_ends_m = {[end_m for end_m in ENDS_M if end_m not in without_m]}\n"


_ASH, _CEDAR = _station("Ash", 0), _station("Cedar", 10000)
SINGLE = _main() + _ASH + _station("Birch", 5000) + _CEDAR
LOOP = (
    _main(4000, 5080)
    + _beside("loop", 4350, 5250, "start", "end")
    + (_ASH + _station("Birch", 5000, "main", "loop") + _CEDAR)
)
# A second line comes from Elm, which is beside Ash, and joins at 3 km.
JUNCTION = (
    _main(3000)
    + _beside("side", -700, 3000, "end")
    + (_ASH + _station("Elm", 0, "side") + _station("Birch", 5000) + _CEDAR)
)
# The lines from Ash and Elm share 1 km of track, and part again for Cedar and Oak.
CROSSING = (
    _main(3000, 4000)
    + (_beside("side", -700, 3000, "end") + _beside("far", 4000, 10300, "start"))
    + (_ASH + _station("Elm", 0, "side") + _station("Oak", 10000, "far") + _CEDAR)
)
DOUBLE = (
    _main().replace('name = "main"', 'name = "main"\nruns = "up"')
    + _beside("second", -700, 10300).replace("block_ends_m = []", 'runs = "down"')
    + "".join(_station(*each, "main", "second") for each in (("Ash", 0), ("Cedar", 10000)))
)

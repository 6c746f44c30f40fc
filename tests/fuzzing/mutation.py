"""Ways of spoiling good input."""

import math
import struct

_NUMBERS = [0, 1, -1, 2, 255, 2**16, 2**31 - 1, 2**32 - 1, 2**63 - 1, -(2**63)]
_FLOATS = [0.0, -0.0, 1e-320, -1.0, 1e9, 1e300, -1e300, math.inf, math.nan]
WORDS = ["", "nan", "-inf", "1e999", "9" * 5000, "../../x", "\t", "\n", "|", "=", ":", "%FF", "\0"]
_SPLINTERS = [
    *(word.encode() for word in WORDS),
    *(struct.pack("<I", number % 2**32) for number in _NUMBERS),
    *(struct.pack("<d", number) for number in _FLOATS),
    *(b"\xdd\xff\xff\xff\xff", b"\xc6\xff\xff\xff\xff", b"\x91" * 1100, b"\xc7\x01\xff\x00"),
]


def spoil_bytes(chance, data):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at, splinter = chance.randrange(len(data) + 1), chance.choice(_SPLINTERS)
        match chance.randrange(8):
            case 0 | 1 | 2:
                data[at : at + 1] = chance.randbytes(1)
            case 3 | 4:
                data[at : at + len(splinter)] = splinter
            case 5:
                data[at:at] = splinter
            case 6:
                del data[at : at + chance.choice([1, 8, len(data)])]
            case 7:
                source = chance.randrange(len(data) + 1)
                data[at:at] = data[source : source + chance.choice([4, 100])]
    return bytes(data)


def spoil_value(chance, value):
    """The same shape with one part replaced, mostly by something of the same type."""
    if isinstance(value, tuple) and value and chance.random() < 0.9:
        at = chance.randrange(len(value))
        return (*value[:at], spoil_value(chance, value[at]), *value[at + 1 :])
    like = {int: _NUMBERS, float: _FLOATS, str: WORDS, tuple: [(), value and value * 2]}
    alike = like.get(type(value)) if isinstance(value, int | float | str | tuple) else None
    return chance.choice(alike or [None, True, b"\xff", (), *_NUMBERS, *_FLOATS, *WORDS])

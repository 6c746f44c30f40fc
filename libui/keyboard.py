"""The name of a key, on any keyboard layout.

A Latin letter is named as it is printed. The top row is always the digits, although French and
Czech keyboards type other signs there. A key with a letter or accent that has no name, such as a
Cyrillic one, is named as the key in its place on a US keyboard.
"""

from typing import Final

_ROWS: Final = {  # By the scan code of each row's first key.
    2: "1 2 3 4 5 6 7 8 9 0 minus equal",
    16: "q w e r t y u i o p bracketleft bracketright",
    30: "a s d f g h j k l semicolon apostrophe",
    43: "backslash z x c v b n m comma period slash",
}
BY_SCAN_CODE: Final = {
    code: name for first, row in _ROWS.items() for code, name in enumerate(row.split(), first)
}
_MAC_ORDER: Final = (
    "a s d f h g z x c v - b q w e r y t 1 2 3 4 6 5 equal 9 7 minus 8 0 bracketright o u "
    "bracketleft i p - l j apostrophe k semicolon backslash comma slash n m period"
)
BY_MAC_CODE: Final = {code: name for code, name in enumerate(_MAC_ORDER.split()) if name != "-"}

_SYNONYMS: Final = {
    "return": "enter",
    "num_enter": "enter",
    "num_add": "plus",
    "num_subtract": "minus",
}
_FUNCTION_KEYS: Final = range(0xFF00, 0x10000)


def key_name(symbol: int) -> str:
    from pyglet.window.key import symbol_string

    name = str(symbol_string(symbol)).lower().lstrip("_")
    return name[4:] if name[:4] == "num_" and name[4:].isdigit() else _SYNONYMS.get(name, name)


def key_names(symbol: int | None, position: str) -> tuple[str, str]:
    """A key's name, and an alias that counts where the name means nothing.

    `symbol` is pyglet's, and `position` the name of the key in the same place on a US keyboard.
    """
    if symbol is None or not (symbol < 0x80 or symbol in _FUNCTION_KEYS):
        return position, ""
    printed = key_name(symbol)
    is_sign = 0x20 < symbol < 0x7F and not chr(symbol).isalnum()
    if is_sign and position.isdigit():
        return position, printed
    return printed, position if is_sign and len(position) > 1 and position != printed else ""

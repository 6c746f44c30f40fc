"""The words file that a scenario names."""

from pathlib import Path

from libdb.words import WordsFile, blanks_of
from libfiles.errors import InputError, suggest
from libfiles.reading import read_document
from railsim.engine.scenario.file import Scenario


def load_words(scenario: Scenario) -> tuple[dict[str, str], Path | None]:
    """The phrases that it replaces, and its font."""
    if scenario.file.words is None:
        return {}, None
    from libui.fonts import letters_in, why_unreadable

    document = read_document(scenario.locate("phrasebooks", scenario.file.words, "words"))
    file = document.validate(WordsFile)
    font = None if file.font is None else document.path.parent / Path(file.font).expanduser()
    if font and not font.is_file():
        raise InputError(document.place("font"), f"there is no file {font}")
    try:
        if font:
            letters_in(font)
    except InputError as error:
        raise InputError(document.place("font"), str(error)) from None
    for english, own in file.words.items():
        known = blanks_of(english)
        unknown = next((blank for blank in blanks_of(own) if blank not in known), None)
        cause = unknown and f"the English has no {{{unknown}}}. {suggest(unknown, known)}"
        if cause := cause or why_unreadable(own, font):
            raise InputError(document.place("words", english), cause)
    return {english: own for english, own in file.words.items() if own and own != english}, font

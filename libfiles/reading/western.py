"""Whether text that was read as Windows-1252 is spelt like a Western European language.

Statistical detectors need far more text than a few station names, so this goes by spelling.
"""

import re
from typing import Final

_VOWELS: Final = "aeiouyáéíóúý"
# The signs that may stand beside a word: spaces, quotes, dashes, units and the like.
_PUNCTUATION: Final = "\xa0\xad«»‹›‘’‚“”„–—…•·´°²µ§©®™€‰×÷±½"
_WORD: Final = re.compile(rf"[^\0-@\[-`{{-\x7f{_PUNCTUATION}]+")
_OPENER: Final = re.compile(r"(?<!\w)[¿¡](?=[A-ZÁÉÍÓÚ])")  # Of a Spanish sentence.
# Words that are the same in Windows-1250, and signs in their usual places.
_SAFE: Final = re.compile(r"[a-záâäçéëíîóôöúüßšž]+|[^\w\s]|(?:[cdk]?m|ft)?³|(?:[nm]|[sd]r)?[ºª]s?")
_ALPHABETS: Final = (
    "àâæçéèêëîïôœùûüÿ",  # French and Dutch.
    "àçèéìíïòóùúü",  # Italian and Catalan.
    "áàâãçéêíñóôõúü",  # Spanish and Portuguese.
    "áäåæéèðíóòôöøúüýþß",  # German and the Nordic languages.
)
# Where those languages never put a letter, though Windows-1250 has its own for that byte there.
_MISPLACED: Final = re.compile(
    rf"""
      (?<=[aeoyáíóúý])è | è(?=[{_VOWELS}k]) | (?<=[iu])è(?![a-z]{{1,3}}e|s$|$)  # č
    | (?<=[{_VOWELS}])[øæ] | [øæ](?=[aeiouáéíóú])                               # ř, ć
    | [ìù](?!$) | (?<=[aeouáíý])ò                                               # ě, ů, ň
    | ê(?!(?:[lmnprstv]|ch|qu|[lpt]r)(?:[eé]|$)|nci|$)                          # ę
    | ñ(?![{_VOWELS}]) | œ(?![iu]) | (?<![{_VOWELS}])ï                          # ń, ś, ď
    | ã(?![eo]|s?$) | õ(?!e) | û(?![clmnrt]) | ^ð | (?<=.)þ | ÿ(?!$)            # ă, ő, ű, đ, ţ, ź
    """,
    re.VERBOSE,
)
_OTHER_SCRIPT: Final = re.compile(
    r"[¡-ÿ]{6}|(?<![^\W\d])[À-ÿ]{3}|[a-z][ÀÂ-ÖØ-ÞŠŽŒŸ][a-z]|[A-Za-z][‚„”±µ®][a-z]{2}"
)
_KANA_OR_KANJI: Final = "[\u3000-\u9fff\uff01-\uff5e]"
_JAPANESE: Final = re.compile(
    rf"{_KANA_OR_KANJI}{{2,}}|(?<![A-Za-z]){_KANA_OR_KANJI}(?![A-Za-z])|[\uff66-\uff9f]{{3,}}"
)
_IN_CAPITALS: Final = re.compile(r"(?<=[A-Z])[\u0250-\u02af\u0400-\u07ff](?![a-z])")


class Spelling:
    """Judges one file, piece by piece."""

    def __init__(self) -> None:
        self.doubtful = ""  # A word that may be right, but that another code page reads otherwise.
        self._doubts = 0
        self._faults = 0

    def foreign_word(self, text: str) -> str | None:
        """A word that shows the file not to be Western. One odd name among many does not."""
        if script := _OTHER_SCRIPT.search(text):
            return script[0]
        first_fault = None
        for word in dict.fromkeys(match[0] for match in _WORD.finditer(_OPENER.sub(" ", text))):
            if word.isascii() or (_SAFE.fullmatch(word.lower()) and not _lacks_ascii(word)):
                continue
            self._doubts += 1
            self.doubtful = self.doubtful or word[:60]
            if not _is_western(word.lower()):
                self._faults += 1
                first_fault = first_fault or word
        return first_fault if 2 * self._faults >= self._doubts else None


def japanese_in(content: bytes) -> str | None:
    """A word of Shift-JIS, as Windows-1252 would show it."""
    try:
        text = content.decode("cp932")
    except UnicodeDecodeError:
        return None
    for match in _JAPANESE.finditer(text):
        word = match[0].encode("cp932")
        # Common kanji and all kana begin below the accented letters.
        if min(word[::2]) < 0xE0 and word[:2] != b"\x92s":
            return word.decode("cp1252", "replace")
    return None


def is_capitals_in_1250(text: str) -> bool:
    """The ÓŁ of PÓŁNOC is valid UTF-8 by chance, for one Cyrillic letter in a Latin word."""
    if text.isascii():
        return False
    return all(
        _IN_CAPITALS.match(text, letter.start())
        and all(map(str.isupper, letter[0].encode().decode("cp1250", "replace")))
        for letter in re.finditer(r"[^\0-\x7f]", text)
    )


def _is_western(word: str) -> bool:
    accented = {letter for letter in word if not letter.isascii()}
    in_one_language = any(accented <= set(alphabet) for alphabet in _ALPHABETS)
    return in_one_language and not _lacks_ascii(word) and not _MISPLACED.search(word)


def _lacks_ascii(word: str) -> bool:
    return len(word) > 1 and min(word) > "\x7f"

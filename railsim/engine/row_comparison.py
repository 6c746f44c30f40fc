"""Whether a recorded row and a recomputed one say the same, though releases apart."""

from typing import Final

from libdb.log import Event
from railsim.engine.session.vocabulary import Vocabulary

# Sentences for people, which may be reworded. The code beside each is compared instead.
SENTENCE_KEYS: Final = frozenset({"reason", "braking_reason", "notice"})


class RowComparison:
    """Keys that are newer than the recording, and the wording of sentences, do not count."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._sample_keys = frozenset(vocabulary.sample_keys.split())

    def agree(self, recorded: str, recomputed: str) -> bool:
        if recorded == recomputed:
            return True
        columns, fields = _split(recorded)
        new_columns, new_fields = _split(recomputed)
        if columns != new_columns:
            return False
        keys = set(fields)
        if columns[1:2] == [Event.SAMPLE]:  # It leaves out defaults, so an absent key says much.
            keys |= self._sample_keys & set(new_fields)
        elif columns[1:2] == [Event.HASH]:  # Its figures depend on the text of earlier rows.
            return True
        return all(
            key in fields
            and key in new_fields
            and (key in SENTENCE_KEYS or fields[key] == new_fields[key])
            for key in keys
        )


def _split(row: str) -> tuple[list[str], dict[str, str]]:
    *columns, detail = row.rstrip("\n").split("\t")
    pairs = (pair.partition("=") for pair in detail.split("|") if pair)
    return columns, {key: value for key, _, value in pairs}

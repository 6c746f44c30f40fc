"""The words of the radio's set messages, and who may send which."""

from typing import Final

from libdb.vocabulary import RadioKind, Reason

LONGEST_MESSAGE: Final = 240  # Characters.
CONTROL: Final = "control"  # What a cab calls whoever is not a train.

FROM_ANYONE: Final[dict[RadioKind, str]] = {
    RadioKind.EMERGENCY: "Emergency call. All trains stop at once",
    RadioKind.READ_BACK: "Received",
    RadioKind.SAY_AGAIN: "Say again",
}
FROM_CAB: Final[dict[RadioKind, str]] = {
    **FROM_ANYONE,
    RadioKind.REQUEST_AUTHORITY: "Request authority to proceed",
    RadioKind.SIGNAL_PASSED: "I have passed a signal at stop",
    RadioKind.OBSTRUCTION: "The line ahead is obstructed",
    RadioKind.POOR_ADHESION: "The rail is slippery here",
    RadioKind.TRAIN_FAULT: "My train has a fault",
}
FROM_CONTROL: Final[dict[RadioKind, str]] = {
    **FROM_ANYONE,
    RadioKind.STOP: "Stop your train, and wait for instructions",
    RadioKind.PROCEED: "You may proceed, obeying all signals",
    RadioKind.CHANGE_ENDS: "Stop, change ends, and proceed on sight as the signals allow",
}
NOT_READ_BACK: Final = (RadioKind.READ_BACK, RadioKind.SAY_AGAIN)

_KINDS: Final = {"": RadioKind.TEXT, **{str(kind): kind for kind in RadioKind}}


def kind_of(target: str) -> RadioKind:
    """That of a command which `check_message` has let through."""
    return _KINDS[target]


def check_message(target: str, text: str, sound: str, words: dict[RadioKind, str]) -> Reason | None:
    """Why a message cannot be sent by someone who has these set messages, if it cannot."""
    kind = _KINDS.get(target)
    if kind is None or not (kind in words or kind is RadioKind.TEXT):
        known = ", ".join([RadioKind.TEXT, *words])
        return Reason("unknown_message", f"There is no message {target!r}. Send one of: {known}")
    if kind is RadioKind.TEXT and not (text.strip() or sound):
        return Reason("empty_message", "The message is empty")
    if len(text) > LONGEST_MESSAGE:
        return Reason("long_message", f"A message may have at most {LONGEST_MESSAGE} characters")
    return None

"""The railway's signals, blocks and other parts, by the names that commands give."""

from collections.abc import Collection

from libdb.vocabulary import Reason
from libfiles.errors import suggest
from librail.forking import Shared
from librail.network import ConnectionKind, Network, signal_name


class Names(Shared):
    def __init__(self, network: Network) -> None:
        self.signals = {signal_name(network, n): n for n in range(2 * len(network.blocks))}
        self.blocks = {each.name: number for number, each in enumerate(network.blocks)}
        self.crossings = {each.name: number for number, each in enumerate(network.crossings)}
        self.stations = {each.name: number for number, each in enumerate(network.stations)}
        self.switches = {
            each.name: number
            for number, each in enumerate(network.connections)
            if each.kind is ConnectionKind.SWITCH
        }

    def of(self, noun: str) -> dict[str, int]:
        by_noun = {"signal": self.signals, "block": self.blocks, "switch": self.switches}
        return by_noun.get(noun, self.crossings)


def unknown(kind: str, name: str, known: Collection[str]) -> Reason:
    return Reason(f"unknown_{kind}", f"There is no {kind} {name!r}. {suggest(name, known)}")

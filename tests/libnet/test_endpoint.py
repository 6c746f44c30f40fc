from random import Random

import pytest

from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.codec import Packet, encode, pack
from libnet.endpoint import Endpoint
from libnet.envelope import VERSION, Drop, Envelope, new_key, seal, secret_of
from libnet.messages import Command
from libnet.protocol import LogRows, Timeline
from libnet.stream import LARGEST_MESSAGE
from tests.libnet.network import KEY, Network, Quality


class Pair:
    """A caller and a listener, with all that each has been given."""

    def __init__(self, network, callers_key=KEY):
        self.network = network
        self.host_wire, self.wire = network.wire("host", 47800), network.wire("cab")
        self.host = Endpoint(KEY, self.host_wire, listening=True)
        self.caller = Endpoint(callers_key, self.wire)
        self.channel = self.caller.dial(self.host_wire.address)
        self.back = None
        self.at_host, self.at_caller = [], []

    def run(self, seconds, step_s=0.02):
        for _ in range(round(seconds / step_s)):
            self.network.advance(step_s)
            for channel, message in self.host.receive():
                self.back, channel.kept = channel, True
                self.at_host.append(message)
            self.at_caller += [message for _, message in self.caller.receive()]
            self.host.flush()
            self.caller.flush()

    def inject(self, datagram):
        """Hand the host a datagram from a stranger. Gives what the stranger gets back."""
        stranger = self.network.wire("stranger")
        self.host_wire.arrived.append((datagram, stranger.address))
        self.run(0.1)
        return list(stranger.arrived)


def note(number):
    return Command(Action.NOTE, float(number))


def talking():
    pair = Pair(Network())
    pair.network.carried = []
    pair.channel.send(note(0))
    pair.run(0.2)
    assert pair.at_host == [note(0)]
    return pair


def run_schedule(seed):
    chance = Random(seed)
    pair = Pair(Network(seed, Quality.drawn(chance)))
    sent, returned, revision = [], [], 0
    for _ in range(12):
        long = LogRows("row\n" * chance.randrange(1000))
        sent.append(long if chance.random() < 0.2 else note(len(sent)))
        pair.channel.send(sent[-1])
        if pair.back:
            returned.append(note(len(returned)))
            pair.back.send(returned[-1])
            revision += 1
            pair.back.publish(encode(Timeline(revision)))
        pair.network.cut_off = {"cab"} if chance.random() < 0.15 else set()
        pair.run(0.7 if pair.network.cut_off else 0.05, step_s=0.05)
    pair.network.cut_off = set()
    while pair.channel.backlog or pair.back.backlog or not pair.channel.clock.known:
        assert pair.network.now_s < 60
        pair.run(0.05, step_s=0.05)
    revisions = [message.revision for message in pair.at_caller if isinstance(message, Timeline)]
    assert pair.at_host == sent
    assert [message for message in pair.at_caller if isinstance(message, Command)] == returned
    assert revisions == sorted(set(revisions))
    true_offset_s = pair.host_wire.now_s() - pair.wire.now_s()
    assert abs(pair.channel.clock.offset_s - true_offset_s) <= pair.channel.clock.error_s + 1e-3


@pytest.mark.parametrize("first", range(0, 2000, 500))
def test_messages_arrive_once_and_in_order_whatever_the_network_does(first):
    for seed in range(first, first + 500):
        try:
            run_schedule(seed)
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise


def test_the_clock_is_known_to_a_millisecond_through_jitter_and_loss():
    pair = Pair(Network(1, Quality(loss=0.3, jitter_s=0.01)))
    pair.channel.send(note(0))
    pair.run(10, step_s=0.0005)
    true_offset_s = pair.host_wire.now_s() - pair.wire.now_s()
    assert abs(pair.channel.clock.offset_s - true_offset_s) < pair.channel.clock.error_s < 0.0015
    assert pair.channel.counters.loss == pytest.approx(0.3, abs=0.08)


def test_the_longest_message_arrives_and_a_longer_one_is_refused():
    pair = talking()
    longest = LogRows("x" * (LARGEST_MESSAGE - 20))
    pair.channel.send(longest)
    pair.run(1)
    assert pair.at_host[-1] == longest
    with pytest.raises(ValueError, match="bytes"):
        pair.channel.send(LogRows("x" * LARGEST_MESSAGE))


def test_a_state_too_long_for_a_datagram_still_arrives():
    pair = talking()
    state = Timeline(reason="long " * 600)
    pair.back.publish(encode(state))
    pair.run(0.1)
    assert pair.at_caller == [state]


def test_a_wrong_key_gets_no_reply():
    pair = Pair(Network(), callers_key="not the key of this session")
    pair.network.carried = []
    pair.run(1)
    assert {source for _, source, _ in pair.network.carried} == {pair.wire.address}
    assert pair.host.strangers == {"cab": Drop.FORGED}


def test_every_repeated_datagram_is_counted_and_dropped():
    pair = talking()
    heard = [datagram for datagram, source, _ in pair.network.carried if source[0] == "cab"]
    assert not any(pair.inject(datagram) for datagram in heard)
    assert pair.host.dropped == {Drop.REPEATED: len(heard)}
    assert pair.at_host == [note(0)]


def test_a_recording_of_another_session_with_the_same_key_does_nothing():
    recorded = [sent for sent, source, _ in talking().network.carried if source[0] == "cab"]
    knock, *others = recorded
    pair = talking()
    assert len(pair.inject(knock)) == 1  # Nothing tells it from a new caller's.
    assert not any(pair.inject(datagram) for datagram in recorded)
    assert pair.host.dropped == {Drop.FOREIGN: len(others), Drop.REPEATED: 1}
    assert pair.at_host == [note(0)]


def test_changing_any_byte_makes_a_datagram_worthless():
    pair = talking()
    pair.network.cut_off = {"cab"}
    pair.channel.send(note(1))
    pair.caller.flush()
    datagram = pair.network.carried[-1][0]
    for index in range(len(datagram)):
        changed = datagram[:index] + bytes([datagram[index] ^ 1]) + datagram[index + 1 :]
        assert not pair.inject(changed)
    assert pair.host.dropped == {Drop.MALFORMED: 2, Drop.FORGED: len(datagram) - 2}
    pair.inject(datagram)
    assert pair.at_host == [note(0), note(1)]


@pytest.mark.parametrize(
    ("payload", "drop"),
    [
        (b"x" * 1200, Drop.OVERSIZED),
        (b"\xc1", Drop.MALFORMED),
        (pack((float("nan"),)), Drop.MALFORMED),
        (pack(Packet(0.0, states=(pack(("command", ("fly",))),))), Drop.MALFORMED),
        (pack(Packet(0.0, states=(encode(Command(Action.LEVER, float("inf"))),))), Drop.MALFORMED),
    ],
)
def test_nonsense_is_dropped_even_with_the_right_key(payload, drop):
    pair = talking()
    envelope = Envelope(pair.channel.number, pair.back.number, 500, payload)
    assert not pair.inject(seal(secret_of(KEY), envelope))
    assert pair.host.dropped == {drop: 1}
    assert pair.at_host == [note(0)]


def test_a_malformed_knock_gets_no_reply():
    pair = talking()
    assert not pair.inject(seal(secret_of(KEY), Envelope(7, 0, 1, b"\xc1")))
    assert pair.host.dropped == {Drop.MALFORMED: 1}


def test_a_caller_of_another_version_is_told_this_one():
    pair = talking()
    [(reply, _)] = pair.inject(seal(secret_of(KEY), Envelope(7, 0, 1, b"", VERSION + 1)))
    assert int.from_bytes(reply[2:4], "little") == VERSION
    assert pair.host.strangers == {"stranger": Drop.OTHER_VERSION}


def test_a_caller_learns_that_the_listener_has_restarted():
    pair = talking()
    pair.host = Endpoint(KEY, pair.host_wire, listening=True)
    pair.run(1)
    assert pair.channel.forgotten


def test_keys_are_long_enough():
    assert len({new_key() for _ in range(100)}) == 100
    assert secret_of(new_key())
    assert secret_of("Schlu\u0308ssel zum Labor") == secret_of("Schlüssel zum Labor")
    with pytest.raises(InputError, match="needs 16"):
        secret_of("short")

"""Datagrams, into a running session on the simulated network. Most carry the right key."""

import shutil

import msgpack

from libdb.vocabulary import Action
from libnet.codec import pack
from libnet.envelope import LARGEST_DATAGRAM, LARGEST_PAYLOAD, seal, secret_of, unseal
from libnet.messages import Command, Prompt, PromptKind
from tests.fuzzing.mutation import spoil_bytes, spoil_value
from tests.libnet.network import KEY, Network
from tests.railsim.live.hosting.lab import Lab, inputs_of

SECRET = secret_of(KEY)
STEPS_A_SESSION = 150


class Meddler(Network):
    """Spoils datagrams on their way, or slips into them spoilt copies of earlier messages."""

    def __init__(self, chance):
        super().__init__(chance.random())
        self.meddling = False
        self._seen = {}  # By sender and kind, so that rare messages get their share.

    def carry(self, datagram, source, destination):
        envelope = unseal(SECRET, datagram)
        if envelope.payload:
            packet = msgpack.unpackb(envelope.payload, use_list=False)
            seen = self._seen.setdefault((source, destination), {})
            for message in _whole_messages(packet):
                seen[message[0], message[1][0] if message[0] == "command" else None] = message
            if self.meddling and seen and self.chance.random() < 0.5:
                datagram = self._spoil(envelope, packet, self.chance.choice(list(seen.values())))
        super().carry(datagram[:LARGEST_DATAGRAM], source, destination)

    def _spoil(self, envelope, packet, message):
        chance, how = self.chance, self.chance.random()
        if how < 0.03:
            return spoil_bytes(chance, seal(SECRET, envelope))
        if how < 0.06:
            payload = spoil_bytes(chance, envelope.payload)
        elif how < 0.09:
            payload = pack(spoil_value(chance, packet))
        elif how < 0.25:
            payload = pack((*packet[:5], (spoil_bytes(chance, pack(message)),)))
        else:
            payload = pack((*packet[:5], (pack((message[0], spoil_value(chance, message[1]))),)))
        return seal(SECRET, envelope._replace(payload=payload[:LARGEST_PAYLOAD]))


def _whole_messages(packet):
    for data in [*(chunk[2] for chunk in packet[4] if chunk[1]), *packet[5]]:
        if data[:1] == b"\x92":
            try:
                yield msgpack.unpackb(data, use_list=False)
            except ValueError:  # It was only the end of a long one.
                continue


def datagrams(folder, chance):
    inputs = inputs_of()
    while True:
        network = Meddler(chance)
        lab = Lab(folder / "session", inputs, network, step_s=0.1)
        train, cab, console, dispatcher = map(lab.join, ["train", "cab", "console", "dispatcher"])
        lab.until_running()
        lab.host.ask(Prompt("p", PromptKind.TEXT, "Read this"), "101")
        for action, target in [(Action.LEVER, ""), (Action.MODE, "cruise"), (Action.ANSWER, "p")]:
            cab.program.send(Command(action, 1.0, target, at_s=0.1))
        console.program.send(Command(Action.FAIL, 5.0, "brake", train="101"))
        console.program.send(Command(Action.WEATHER, 5.0, "snow"))
        console.program.send(Command(Action.STICK_VEHICLE, 5.0, "Mill Lane"))
        dispatcher.program.send(Command(Action.THROW_SWITCH, target="H1"))
        lab.run(0.5)
        network.meddling, log_path = True, train.program.log.path
        for _ in range(STEPS_A_SESSION):
            lab.step()
            yield
        lab.host.close()
        lab.disk.flush()
        log_path.unlink(missing_ok=True)
        shutil.rmtree(folder / "session")

"""Hazards, authority and the radio between workstations, over a network that loses datagrams."""

import csv
import shutil
import wave

import pytest

import railsim
from dashboard_server.alarms import CabSounds
from libdb.vocabulary import Action
from libnet.messages import Command
from railsim.analysis.export import read_sources, write_bids, write_tidy
from railsim.playback.player import Player
from tests.libnet.network import Network, Quality
from tests.railsim.live.hosting.lab import Lab, commands, inputs_of

TRAIN = {"id": "101", "driver": "human", "start_m": 3560, "start_kmh": 40, "calls": ["Brookfield"]}


class Listener:
    """In a speaker's place."""

    def __init__(self):
        self.spoken = []

    def speak(self, path):
        self.spoken.append(path.read_bytes())

    def play(self, *wanted):
        pass

    def hold_speech(self, held):
        pass


@pytest.fixture
def call(tmp_path):
    with wave.open(str(tmp_path / "a call.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(range(256)) * 40)
    return tmp_path / "a call.wav"


def test_a_trip_is_worked_through_by_radio_and_all_of_it_stays_in_the_folder(tmp_path, call):
    events = [
        {"action": "message", "sound": str(call), "text": "Hello", "when": ["time_s > 1"]},
        {"action": "low_adhesion", "from_m": 3000, "to_m": 4500, "adhesion": 0.06},
    ]
    inputs = inputs_of(trains=[TRAIN], events=events, duration_s=42, dispatcher_delay_s=1)
    lab, recording = (
        Lab(tmp_path / "s", inputs, Network(1, Quality(loss=0.2, jitter_s=0.02))),
        call.read_bytes(),
    )
    call.unlink()
    _, cab, desk = (lab.join(role) for role in ("train", "cab", "dispatcher"))
    lab.until_running()
    sounds = CabSounds(cab.program, Listener())
    lab.until(lambda: sounds.poll() or sounds.speaker.spoken)
    assert sounds.speaker.spoken == [recording]
    lab.until(lambda: cab.picture.train.odometer_m > 170)
    desk.program.send(Command(Action.REPLACE_SIGNAL, target="main 4 up"))
    lab.until(lambda: desk.picture.railway.incidents and cab.picture.train.speed_ms == 0)
    cab.program.send(Command(Action.LEVER, 0.0))
    cab.program.send(Command(Action.RADIO, target="request_authority"))
    lab.run(3)
    assert cab.picture.train.hold == "signal_passed"  # A person is at the desk.
    assert desk.picture.railway.messages[-1].kind == "request_authority"
    desk.program.send(Command(Action.AUTHORISE, train="101"))
    lab.until(lambda: cab.picture.train.authorised)
    cab.program.send(Command(Action.RADIO, target="read_back"))
    folder = shutil.move(lab.finish().folder, tmp_path / "elsewhere")

    session = railsim.open_session(folder)
    assert session.verify()
    assert [each["kind"] for each in session.score()["trains"][0]["incidents"]] == ["signal_passed"]
    again = session.simulation_at(0.0)
    again.advance()
    assert again.state("101").authorised
    player = Player(session)
    replayed = CabSounds(player, Listener())
    for tenths in range(40):
        player.seek(tenths / 10)
        replayed.poll()
    assert replayed.speaker.spoken == [recording]
    player.seek(41.0)
    shown = player.picture.railway
    assert [len(each) for each in (shown.hazards, shown.incidents, shown.messages)] == [1, 1, 1]

    write_tidy(read_sources(folder, [folder], lambda _: None), tmp_path / "csv")
    write_bids(read_sources(folder, [folder], lambda _: None), tmp_path / "bids")
    with (tmp_path / "csv/messages.csv").open(encoding="utf-8-sig") as file:
        messages = list(csv.DictReader(file))
    assert [m["kind"] for m in messages] == ["text", "request_authority", "authority", "read_back"]
    for sounds_folder in ("csv/sounds", "bids/stimuli"):
        assert (tmp_path / sounds_folder / messages[0]["sound"]).read_bytes() == recording
    (folder / "inputs/sounds/a-call.wav").write_bytes(recording[:-2] + b"xx")
    assert not railsim.open_session(folder).verify()


def test_no_message_is_lost_or_repeated_when_a_train_s_program_starts_again(tmp_path):
    events = [{"action": "message", "text": f"{n}", "at_s": n} for n in range(12)]
    inputs = inputs_of(trains=[TRAIN], events=events, duration_s=14, lost_cab="brake")
    lab = Lab(tmp_path / "s", inputs, Network(1, Quality(loss=0.1, jitter_s=0.02)))
    train, cab = lab.join("train"), lab.join("cab")
    lab.until_running()
    cab.program.send(Command(Action.RADIO, text="before"))
    lab.run(3)
    lab.stations.remove(train)
    lab.run(4)
    lab.join("train", "another")
    lab.until(lambda: cab.picture.train.time_s > 11)
    cab.program.send(Command(Action.RADIO, text="after"))
    session = lab.finish()
    heard = [row.fields["text"] for row in session.rows("101", "radio")]
    assert heard == [f"{n}" for n in range(12)]
    assert [each["text"] for each in commands(session, None, "radio")] == ["before", "after"]

"""Whole sessions on seeded bad networks. Two trains want one single track; a dispatcher meddles."""

import os
import shutil
from pathlib import Path
from random import Random

import pytest

from libdb.vocabulary import Action, DriverKind
from libnet.link import Phase
from libnet.messages import Command
from librail.network import block_of, signal_name
from railsim.live.hosting.hook import Hook
from sim.state_messages import report_of
from tests.libnet.network import Network, Quality
from tests.railsim.live.hosting.lab import Lab, commands, inputs_of

pytestmark = pytest.mark.usefixtures("hasty_disk")

MEETING = Path(__file__).with_name("shortline") / "meeting.toml"
STEP_S = 0.4
TROUBLE_S = 36.0
TRAINS = ("up", "down")


@pytest.fixture(scope="module")
def meeting(tmp_path_factory):
    inputs = inputs_of(MEETING, duration_s=600, sample_s=5)
    # This fills the cache, so that what a seed does is the same whichever ran before it.
    Schedule(tmp_path_factory.mktemp("first"), inputs, 0)
    return inputs


class Schedule:
    def __init__(self, folder, inputs, seed):
        self.chance = chance = Random(seed)
        jitter_s = chance.choice([0.0, 0.5, 1.0])  # Reordering needs more than one step of it.
        quality = Quality(chance.choice([0.0, 0.1, 0.3]), chance.choice([0.0, 0.3]), 0.01, jitter_s)
        self.network, self.hook = Network(seed), Hook()
        self.lab = lab = Lab(folder, inputs, self.network, self.hook, STEP_S)
        self.trains = {name: self._start(name) for name in TRAINS}
        self.view, self.dispatcher = lab.join("view", train="up"), lab.join("dispatcher")
        lab.until(lambda: lab.host.phase is Phase.RUNNING)
        self.network.quality = quality
        self.signals = [signal_name(inputs.network, signal) for signal in (2, 4, 5, 7)]
        self.sent = {self.view: [], self.dispatcher: []}
        self._heal_s = 0.0

    def _start(self, name):
        return self.lab.join("train", name, train=name, driver=DriverKind.AUTOPILOT)

    def trouble(self):
        chance, network = self.chance, self.network
        if network.now_s >= self._heal_s:
            network.cut_off = set()
            if chance.random() < 0.05:
                network.cut_off = {chance.choice(["host", "dispatcher", "view", *TRAINS])}
                self._heal_s = network.now_s + chance.uniform(0.5, 12)
        if chance.random() < 0.003:
            self.lab.stations.remove(self.trains["down"])
            self.trains["down"] = self._start("down")
        if chance.random() < 0.2:
            self._send(self.view, Action.NOTICE)
        if chance.random() < 0.15:
            self._meddle()

    def _meddle(self):
        railway = self.dispatcher.picture.railway
        if railway and railway.held and self.chance.random() < 0.6:
            name = signal_name(self.dispatcher.program.inputs.network, railway.held[0])
            self._send(self.dispatcher, Action.RELEASE_SIGNAL, name)
        elif self.chance.random() < 0.5:
            self._send(self.dispatcher, Action.HOLD_SIGNAL, self.chance.choice(self.signals))
        else:
            self._send(self.dispatcher, Action.THROW_SWITCH, self.chance.choice("WE"))

    def _send(self, station, action, target=""):
        self.sent[station].append(str(len(self.sent[station])))
        station.program.send(Command(action, target=target, text=self.sent[station][-1]))

    def check_apart(self):
        """By where the trains really are, and not by what the CTC believes."""
        trains = [s.program.train for s in self.trains.values() if s.program]
        assert not any(train.trainset.accidents for train in trains)
        running = [train for train in trains if train.trainset.on_railway]
        if len(running) == 2 and abs(running[0].tick - running[1].tick) < 50:
            one, other = ({*map(block_of, report_of(t.trainset).blocks)} for t in running)
            assert not one & other

    def has_converged(self):
        host, view, dispatcher = self.lab.host, self.view.picture, self.dispatcher.picture
        if not all(station.program for station in self.trains.values()):
            return False
        trains = {name: station.program.train for name, station in self.trains.items()}
        return (
            all(train.wayside == host.wayside(name) for name, train in trains.items())
            and all(train.state() == host.train_state(name) for name, train in trains.items())
            and (view.train, view.wayside) == (trains["up"].state(), trains["up"].wayside)
            and dispatcher.railway == host.railway_state()
            and view.phase is dispatcher.phase is host.phase
            and not any(station.membership.channel.backlog for station in self.lab.stations)
        )


def run_schedule(folder, inputs, seed, verified):
    schedule = Schedule(folder, inputs, seed)
    lab = schedule.lab
    while lab.host.now_s() < TROUBLE_S:
        schedule.trouble()
        lab.step()
        schedule.check_apart()
    schedule.network.cut_off, schedule.hook.hold = set(), "Let all settle"
    lab.until(lambda: lab.host.settled and schedule.has_converged())
    schedule.network.quality = Quality()
    lab.run(3)  # For the view's last commands, which go straight to its train.
    lab.host.command(Command(Action.STOP))
    schedule.hook.hold = ""
    session = lab.finish(verified=verified)
    assert session.status == "complete"
    for station, log in ((schedule.view, "up"), (schedule.dispatcher, None)):
        name = station.membership.welcome.name
        applied = [c["text"] for c in commands(session, log) if c["sender"] == name]
        assert applied == schedule.sent[station]
    shutil.rmtree(folder)


def run_schedules(folder, inputs, seeds, verified):
    for seed in seeds:
        try:
            run_schedule(folder / "s", inputs, seed, verified(seed))
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise


def test_commands_apply_once_stations_converge_and_trains_keep_apart(tmp_path, meeting):
    run_schedules(tmp_path, meeting, range(8), verified=lambda seed: True)


def test_a_signal_held_just_as_a_train_is_cut_off_does_not_free_its_route(tmp_path, meeting):
    schedule = Schedule(tmp_path / "s", meeting, 0)
    lab, up = schedule.lab, schedule.trains["up"].program.train
    schedule.network.quality = Quality()
    lab.until(lambda: up.state().speed_ms > 0.8)  # Its last report was that it stood.
    schedule.network.cut_off = {"up"}
    assert not lab.host.command(Command(Action.HOLD_SIGNAL, target=schedule.signals[0]))
    for _ in range(50):
        lab.step()
        schedule.check_apart()
    assert up.state().odometer_m > 30  # Past the signal, of which it never heard.


@pytest.mark.slow
@pytest.mark.parametrize("first", range(8, 1008, 250))
def test_the_same_holds_for_a_thousand_schedules(tmp_path, monkeypatch, meeting, first):
    # Waiting for the disk would take much of the time.
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    run_schedules(tmp_path, meeting, range(first, first + 250), lambda seed: seed % 20 == 0)

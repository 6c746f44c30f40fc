import pytest

from libdb.log import HEADER, Event
from libdb.vocabulary import Action, DriverKind
from libnet.link import Phase
from libnet.messages import Command, Prompt, PromptKind
from libnet.protocol import Role
from librail.weather import Weather
from railsim.live.hosting.hook import Ending, Hook
from tests.libnet.network import Network, Quality
from tests.railsim.live.hosting.lab import Lab, commands

pytestmark = pytest.mark.usefixtures("hasty_disk")
QUESTION = Prompt("speed", PromptKind.NUMBER, "How fast?")


class Listener(Hook):
    def __init__(self):
        self.commands, self.logs = [], {}

    def heard(self, command):
        self.commands.append(command)

    def logged(self, train_id, rows):
        self.logs[train_id] = self.logs.get(train_id, HEADER) + rows


def test_a_console_starts_disturbs_pauses_and_stops_a_session(tmp_path, demo):
    lab = Lab(tmp_path / "s", demo, wait=True)
    _, cab, console = map(lab.join, ["train", "cab", "console"])
    lab.run(2)
    assert cab.picture.reason == "The experimenter will start the session."
    roster = {member.name: member for member in console.program.roster}
    assert set(roster) == {"train 101", "cab 101", "console"}
    assert all(member.heard for member in roster.values())
    for command in [
        Command(Action.START),
        Command(Action.FAIL, target="motor"),
        Command(Action.FAIL, target="motor", train="9"),
        Command(Action.FAIL, target="wings"),
        Command(Action.WEATHER, 2.0, "fog"),
        Command(Action.NOTE, text="coughed\tonce"),
        Command(Action.RESUME),
        Command(Action.PAUSE, text="Coffee"),
    ]:
        console.program.send(command)
        lab.run(0.3)
    assert (cab.picture.phase, cab.picture.reason) == (Phase.PAUSED, "Coffee")
    assert cab.picture.train.weather is Weather.FOG
    refusals = [refusal.reason.split(".")[0] for refusal in console.program.take_refusals()]
    assert refusals == [
        "There is no train '9'",
        "There is no system 'wings'",
        "The session is running already",
    ]
    console.program.send(Command(Action.RESUME))
    lab.until_running()
    console.program.send(Command(Action.STOP))
    session = lab.finish()
    assert (session.status, lab.host.ending) == ("complete", Ending.STOPPED)
    assert [row.fields["kind"] for row in session.rows("101", [Event.FAILURE])] == ["motor"]
    assert [c["text"] for c in commands(session, None, "note")] == ["coughed\tonce"]


def test_a_hook_freezes_the_drive_asks_and_hears_one_answer(tmp_path, demo):
    hook = Listener()
    network = Network(2, Quality(loss=0.3, duplication=0.3, jitter_s=0.02))
    lab = Lab(tmp_path / "s", demo, network, hook, speed=4)
    train = lab.join("train", driver=DriverKind.SIMULATED)
    view, panel, dispatcher = map(lab.join, ["view", "dashboard", "dispatcher"])
    lab.until(lambda: lab.host.now_s() > 15)
    hook.hold = "A question"
    lab.until(lambda: lab.host.settled)
    lab.host.ask(QUESTION, "101")
    lab.stations.remove(panel)
    panel = lab.join("dashboard")
    lab.until(lambda: view.picture.prompt and panel.program and panel.picture.prompt)
    assert lab.host.train_state("101") == train.program.train.state()
    assert dispatcher.picture.prompt is None
    dispatcher.program.send(Command(Action.ANSWER, 1.0, "speed", train="101"))
    for display in (view, panel):
        display.program.send(Command(Action.ANSWER, 30.0, "speed"))
    lab.until(lambda: not (view.picture.prompt or panel.picture.prompt))
    hook.hold = ""
    session = lab.finish()
    assert [(command.value, command.train) for command in hook.commands] == [(30.0, "101")]
    assert hook.logs == {name: session.log_path(name).read_text() for name in (None, "101", "202")}


def test_a_hook_keeps_the_displays_open_after_the_drive_until_ctrl_c(tmp_path, demo):
    hook = Listener()
    lab = Lab(tmp_path / "s", demo, hook=hook, speed=20, awaited=(Role.DISPATCHER,), more=True)
    lab.join("train", driver=DriverKind.AUTOPILOT)
    lab.run(1)
    assert not lab.host.ready
    dispatcher = lab.join("dispatcher")
    lab.until(lambda: lab.host.now_s() > 5)
    lab.host.command(Command(Action.STOP))
    hook.hold = "Ratings"
    lab.host.ask(QUESTION, None)
    lab.host.store(participant="p01")
    lab.run(20)
    assert (dispatcher.picture.phase, dispatcher.picture.prompt) == (Phase.ENDED, QUESTION)
    assert lab.session.status == "complete"
    lab.host.interrupt("Ctrl-C")
    session = lab.finish()
    assert (session.status, session.meta.participant) == ("complete", "p01")
    assert not dispatcher.membership.farewell.more

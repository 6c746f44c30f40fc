"""Branches of sessions that were driven across workstations, and retakes with a person."""

import pytest

from libdb.vocabulary import Action
from libnet.link import Phase
from libnet.messages import Command
from railsim import open_session
from railsim.engine.retake import plan_retake
from railsim.live.hosting.lead_in import LeadIn
from tests.libnet.network import KEY, Network, Quality
from tests.pointing import xdotool
from tests.railsim.analysis.whatif.drives import EMERGENCY, motion, write_approach
from tests.railsim.analysis.whatif.test_branches import check_repeats
from tests.railsim.analysis.whatif.test_debrief import check_last_moments
from tests.railsim.live.hosting.lab import Lab, commands, inputs_of
from tests.railsim.live.hosting.processes import free_address, verified
from tests.waiting import wait_for

pytestmark = pytest.mark.usefixtures("hasty_disk")


def test_a_persons_session_on_a_poor_network_can_be_branched(answer, tmp_path):
    network = Network(3, Quality(loss=0.2, jitter_s=0.03))
    lab = Lab(tmp_path / "s", inputs_of(write_approach(tmp_path)), network, step_s=0.05)
    lab.join("train", port=47801)
    panel = lab.join("dashboard", "train")
    lab.until_running()
    for wait_s, command in [(6, Command(Action.LEVER, -0.2)), (17, EMERGENCY)]:
        lab.run(wait_s)
        panel.program.send(command)
    folder = lab.finish().folder
    [event] = answer(f"whatif {folder}")["events"]
    assert event["sentences"][1].startswith("You braked at 0:00:06.")
    check_last_moments(answer, folder, event)
    check_repeats(answer, folder, 0.1, tmp_path / "same")


def test_a_person_watches_the_lead_in_and_then_drives(crash, tmp_path):
    lead_in = LeadIn(plan_retake(open_session(crash), 12.0, "human", 40.0).begin(tmp_path / "s"))
    lab = Lab(tmp_path / "s", lead_in, step_s=0.05)
    lab.join("train", port=47801)
    panel = lab.join("dashboard", "train")
    lab.until(lambda: panel.program and panel.picture.phase is Phase.RUNNING)
    lab.run(1)
    state = panel.picture.train
    assert 7 < state.time_s < 9 and state.notice.startswith("This is the recording")
    panel.program.send(Command(Action.HORN))
    lab.until(lambda: panel.picture.train.time_s > 13)
    panel.program.send(EMERGENCY)
    session = lab.finish()
    driven = [c["action"] for c in commands(session, "1") if c["sender"].startswith("dashboard")]
    assert driven == ["emergency"]
    score = session.score()
    assert (session.meta.driver, score["simulated_s"]) == ("human", 40)
    assert score["trains"][0]["accidents"] == []
    assert motion(session.folder, "1")[10.0] == motion(crash, "1")[10.0]


@pytest.mark.slow
@pytest.mark.parametrize("is_hosted", [False, True])
def test_real_keys_brake_the_train_in_a_retake(start, xvfb, crash, tmp_path, is_hosted):
    folder, address = tmp_path / "s", free_address()
    retake = ["--from", crash, "--at", 4, "--duration", 12, "--out", folder, "--json"]
    if is_hosted:
        run = start("host", *retake, "--listen", address, "--key", KEY)
        start("cab", "--join", address, "--key", KEY, env=xvfb)
        run.wait_to_say("cab 1 has joined")
        start("train", "--join", address, "--key", KEY)
    else:
        run = start("run", *retake, env=xvfb)
    title = "railsim cab" if is_hosted else "railsim panel"
    [window] = wait_for(lambda: xdotool(xvfb, "search", "--onlyvisible", "--name", title).split())
    wait_for(
        lambda: (
            "action=emergency" in (folder / "train-1.tsv").read_text()
            or xdotool(xvfb, "windowfocus", window, "key", "space", "sleep", "0.3")
        )
    )
    run.ends_with(0)
    assert run.result["trains"][0]["comfort"]["peak_deceleration_ms2"] > 1
    assert commands(verified(folder), "1", "emergency")[0]["time_s"] >= 4

"""Real processes on four machines, which are network namespaces of this test's own making."""

import os
import shutil
import subprocess
import time

import pytest

from libdb.log import Event
from tests.libnet.network import KEY
from tests.railsim.live.hosting.lab import commands
from tests.railsim.live.hosting.processes import recorded_s, verified
from tests.waiting import wait_for

MACHINES = ["control", "north", "south", "office"]
SCENARIO = """
route = "valley"
duration_s = 44
trains = [
    { id = "north", driver = "human", calls = ["Aldermoor", "Brookfield"] },
    { id = "south", driver = "human", calls = ["Brookfield", "Aldermoor"] },
]
"""


class Machines:
    """Joined by a bridge in the first, and to nothing else."""

    def __init__(self):
        self._names = {name: f"railsim-{os.getpid()}-{name}" for name in MACHINES}
        self._made = []

    def inside(self, machine):
        return ["ip", "netns", "exec", self._names[machine]]

    def make(self):
        for name in self._names.values():
            subprocess.run(["ip", "netns", "add", name], check=True, capture_output=True)
            self._made.append(name)
        hub = MACHINES[0]
        self._run(hub, "ip link add wire type bridge")
        for number, machine in enumerate(MACHINES, 1):
            if machine != hub:
                peer = f"peer name wire netns {self._names[machine]}"
                self._run(hub, f"ip link add {machine} type veth {peer}")
                self._run(hub, f"ip link set {machine} master wire up")
            self._run(machine, f"ip address add 10.77.0.{number}/24 dev wire")
            self._run(machine, "ip link set wire up")
            self._run(machine, "ip link set lo up")
            self.lose(machine, 0)

    def lose(self, machine, percent):
        """Of the datagrams that come to a machine from others."""
        rule = f"iifname wire meta l4proto udp numgen random mod 101 < {percent} drop"
        chain = f"chain input {{ type filter hook input priority 0; {rule}; }}"
        self._run(machine, "nft -f -", input=f"flush ruleset\ntable ip bad {{ {chain}\n}}\n")

    def plug(self, machine, state):
        self._run(MACHINES[0], f"ip link set {machine} {state}")

    def remove(self):
        for name in self._made:
            subprocess.run(["ip", "netns", "delete", name], check=True)

    def _run(self, machine, command, **options):
        words = [*self.inside(machine), *command.split()]
        subprocess.run(words, check=True, capture_output=True, text=True, **options)


@pytest.fixture
def machines():
    if not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs iproute2 and nftables")
    machines = Machines()
    try:
        try:
            machines.make()
        except subprocess.CalledProcessError as error:
            pytest.skip(f"network namespaces cannot be made here: {error.stderr}")
        yield machines
    finally:
        machines.remove()


@pytest.mark.slow
def test_a_session_survives_heavy_loss_and_a_partition(machines, start, xvfb, cli, tmp_path):
    def on(machine, *arguments):
        own = {**xvfb, "RAILSIM_CACHE": str(tmp_path / machine), "RAILSIM_KEY": KEY}
        hosting = arguments[0] == "host"
        address = ["--listen", "0.0.0.0:47800"] if hosting else ["--join", "10.77.0.1:47800"]
        return start(*arguments, *address, prefix=machines.inside(machine), env=own)

    folder = tmp_path / "s"
    (tmp_path / "two.toml").write_text(SCENARIO)
    for machine in MACHINES:
        machines.lose(machine, 30)
    host = on("control", "host", "two.toml", "--out", folder)
    host.wait_to_say(f"railsim train --join 10.77.0.1:47800 --key '{KEY}' --id south")
    displays = [
        on("north", "cab", "--id", "north"),
        on("office", "view", "--id", "south", "--headless"),
        on("south", "dashboard", "--id", "south"),
        on("office", "dispatcher"),
    ]
    wait_for(lambda: host.said.count("has joined") == len(displays))
    trains = [on(name, "train", "--id", name, "--driver", "simulated") for name in MACHINES[1:3]]
    wait_for(lambda: recorded_s(folder) >= 20, 180)
    machines.plug("north", "down")
    cut_s = recorded_s(folder)
    time.sleep(10)
    machines.plug("north", "up")
    for program in (host, *trains, *displays):
        program.ends_with(0)

    session = verified(folder)
    cli("replay", folder, "--verify")
    assert (session.status, session.simulated_s) == ("complete", 44)
    assert commands(session, None, "pause") == []
    assert [*session.rows("south", [Event.PENALTY, Event.LINK])] == []
    lost, found = session.rows("north", [Event.LINK])
    assert cut_s + 2 < lost.time_s < found.time_s
    assert found.speed_kmh < lost.speed_kmh
    assert all(row.time_s >= lost.time_s for row in session.rows("north", [Event.PENALTY]))
    programs = session.meta.timing["programs"]
    assert len(programs) == 7
    assert all(program["loss"] > 0.2 for program in programs[1:])

"""`railsim host` and those who join it, with real processes and sockets on loopback."""

import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from libnet.envelope import VERSION, Envelope, seal, secret_of, unseal
from libnet.udp import LOOPBACK, Socket, written
from tests.libnet.network import KEY
from tests.railsim.live.hosting.processes import free_address, verified
from tests.waiting import wait_for

EXAMPLE = Path(__file__).resolve().parents[4] / "docs" / "examples" / "speedometer.py"


def test_the_printed_lines_join_and_mistakes_are_explained(start, tmp_path):
    host = start("host", "--listen", ":0", "--duration", 20, "--speed", 10, "--wait", "--out", "s")
    host.wait_to_say("railsim console")
    lines = {line[0]: line for line in map(shlex.split, re.findall("  railsim (.*)", host.said))}
    address = lines["train"][2]
    first = start(*lines["train"], "--driver", "autopilot")
    wrong_key = start("dispatcher", "--headless", "--join", address, "--key", KEY)
    busy = start("host", "--listen", address, "--out", "other")
    first.wait_to_say("Joined the session")
    second = start(*lines["train"])
    second.ends_with(2)
    assert "train '101' is taken" in second.said
    wrong_key.wait_to_say("Check the key")
    host.wait_to_say("127.0.0.1 is sending with another key")
    busy.ends_with(2)
    assert "the port is in use" in busy.said
    host.process.send_signal(signal.SIGTERM)
    for program in (host, first):
        program.ends_with(0)
    assert "never began" in host.said
    assert not (tmp_path / "s").exists()
    assert not (tmp_path / "other").exists()


@pytest.mark.slow
def test_workstations_wait_for_a_late_host_and_a_client_of_ones_own_joins(start, tmp_path):
    address = free_address()
    where = ["--join", address, "--key", KEY]
    cab = start("cab", "--headless", *where)
    cab.wait_to_say(f"No host is at {address} yet")
    host = start("host", "--listen", address, "--key", KEY, "--duration", 30, "--speed", 15)
    example = [sys.executable, "-I", EXAMPLE, address, KEY]
    with subprocess.Popen(example, stdout=subprocess.PIPE, text=True) as client:
        try:
            host.wait_to_say("view 101 has joined")
            host.wait_to_say("cab 101 has joined")
            train = start("train", *where, "--driver", "autopilot")
            printed = client.communicate(timeout=90)[0]
        finally:
            client.kill()
    for program in (host, cab, train):
        program.ends_with(0)
    [folder] = (tmp_path / "sessions").iterdir()
    samples = list(verified(folder).rows("101", ["sample"]))
    time_s, speed_kmh = map(float, re.findall(r"(\d+) s +([\d.]+) km/h", printed)[-1])
    nearest = min(samples, key=lambda row: abs(row.time_s - time_s))
    assert speed_kmh == pytest.approx(nearest.speed_kmh, abs=3)
    assert speed_kmh > 10


def test_a_host_of_another_version_is_named(start):
    with Socket((LOOPBACK, 0)) as host:
        view = start("view", "--headless", "--join", written(host.address), "--key", KEY)
        datagram, address = wait_for(host.receive)
        knock = unseal(secret_of(KEY), datagram)
        host.send(seal(secret_of(KEY), Envelope(1, knock.sender, 0, b"", VERSION + 1)), address)
        view.ends_with(2)
    assert f"the host speaks version {VERSION + 1} of the protocol" in view.said

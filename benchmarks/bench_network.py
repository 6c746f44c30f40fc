"""Real time across processes: punctual ticks, one clock, junk, heavy traffic, memory and input."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from random import Random

from benchmarks.cab_screen import own_screen
from benchmarks.figure import Figure
from libnet.endpoint import Endpoint
from libnet.protocol import Join, Role
from libnet.udp import LOOPBACK, Socket, parse_address
from railsim import open_session
from railsim.live.hosting.live_link import LiveLink
from railsim.live.hosting.membership import Membership
from tests.libnet.network import KEY
from tests.railsim.live.hosting.lab import commands
from tests.railsim.live.hosting.processes import Program, free_address, recorded_s
from tests.waiting import wait_for

SECONDS = 20
JUNK_PER_S = 5000
STARTED = "The session has started"


class Bench(ExitStack):
    """One session's programs, all on loopback."""

    def __init__(self) -> None:
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.out = self.folder / "session"
        self.address = free_address()
        self._count = 0

    def start(self, *arguments: object, **options: object) -> Program:
        self._count += 1
        program = Program(self.folder / str(self._count), arguments, **options)
        self.callback(program.kill)
        return program

    def host(self, *arguments: object) -> Program:
        where = ["--listen", self.address, "--key", KEY, "--out", self.out]
        return self.start("host", *arguments, *where)

    def join(self, *arguments: object, **options: object) -> Program:
        return self.start(*arguments, "--join", self.address, "--key", KEY, **options)

    def worst(self, figure: str) -> float:
        programs = open_session(self.out).meta.timing["programs"]
        return max(program[figure] or 0 for program in programs)


def measure() -> Iterator[Figure]:
    for part in (_quiet, _flooded, _crowded, _long, _first_frame, _key_presses):
        with Bench() as bench:
            yield from part(bench)


def _quiet(bench: Bench) -> Iterator[Figure]:
    bench.start("run", "--headless", "--duration", SECONDS, "--out", bench.out).ends_with(0)
    yield Figure("99% of ticks start within", bench.worst("tick_p99_s") * 1e3, "ms", at_most=2)
    yield Figure("Clock error, at most", bench.worst("clock_error_s") * 1e3, "ms", at_most=1)


def _flooded(bench: Bench) -> Iterator[Figure]:
    own = free_address()
    host = bench.host("--duration", SECONDS)
    bench.join("train", "--driver", "simulated", "--listen", own)
    host.wait_to_say(STARTED)
    targets = [parse_address(address, "address") for address in (bench.address, own)]
    chance = Random(1)
    # These look like railsim's, so that each costs its receiver a check of the tag.
    junk = [b"RS" + chance.randbytes(chance.randrange(42, 1199)) for _ in range(1000)]
    with Socket((LOOPBACK, 0)) as socket:
        begun_s, sent = socket.now_s(), 0
        while (elapsed_s := socket.now_s() - begun_s) < SECONDS - 1:
            while sent < elapsed_s * JUNK_PER_S:
                sent += 1
                for target in targets:
                    socket.send(junk[sent % len(junk)], target)
            time.sleep(0.001)
    host.ends_with(0)
    programs = open_session(bench.out).meta.timing["programs"]
    counted = min(program["dropped"].get("forged", 0) for program in programs) / (SECONDS - 1)
    yield Figure("Junk dropped by each of host and train", counted, "a second", at_least=4900)
    yield Figure("  late ticks meanwhile", bench.worst("late_ticks"), "ticks", at_most=0)
    yield Figure("  99% start within", bench.worst("tick_p99_s") * 1e3, "ms", at_most=2)


def _crowded(bench: Bench) -> Iterator[Figure]:
    stations = [f'{{ name = "S{n}", at_m = {6000 * n + 1000} }}' for n in range(52)]
    (bench.folder / "line.toml").write_text(
        f'name = "Line"\nstations = [{", ".join(stations)}]\n[[tracks]]\nname = "main"\n'
        "segments = [{ length_m = 309000 }]\nlimits = [{ from_m = 0, speed_kmh = 160 }]\n"
    )
    trains = [f'{{ id = "{n}", calls = ["S{n}", "S{n + 1}"] }}' for n in range(50)]
    trains[0] = trains[0].replace("{", '{ driver = "human",')
    scenario = bench.folder / "crowd.toml"
    scenario.write_text(f'route = "line.toml"\ntrains = [{", ".join(trains)}]\n')
    host = bench.host(scenario, "--duration", SECONDS)
    for number in range(4):
        bench.join("dispatcher", "--headless")
        wait_for(lambda number=number: host.said.count("has joined") > number)
    bench.join("train", "--driver", "simulated")
    host.wait_to_say(STARTED)
    busy_s = sum(host.process.cpu_times()[:2])
    time.sleep(SECONDS - 2)
    share = (sum(host.process.cpu_times()[:2]) - busy_s) / (SECONDS - 2)
    host.ends_with(0)
    moving = sum(train["distance_m"] > 10 for train in open_session(bench.out).score()["trains"])
    yield Figure("Trains moving at once, with 4 dispatchers", moving, "trains", at_least=50)
    yield Figure("  the host's share of one core", share * 100, "%", at_most=100)
    yield Figure("  99% of ticks start within", bench.worst("tick_p99_s") * 1e3, "ms", at_most=10)


def _long(bench: Bench) -> Iterator[Figure]:
    run = bench.start("run", "shuttle", "--headless", "--speed", 400, "--out", bench.out)
    run.wait_to_say(STARTED)
    sizes_mb = []
    for at_s in (1200, 10_500):
        wait_for(lambda at_s=at_s: recorded_s(bench.out) >= at_s, 600)
        processes = [run.process, *run.process.children()]
        sizes_mb.append({process.pid: process.memory_info().rss / 1e6 for process in processes})
    run.ends_with(0)
    early, late = sizes_mb
    growth_mb = max(late[pid] - early[pid] for pid in early)
    yield Figure("Most growth of a process over three simulated hours", growth_mb, "MB", at_most=5)


def _first_frame(bench: Bench) -> Iterator[Figure]:
    if not shutil.which("Xvfb"):
        return
    screen, times_s = bench.enter_context(own_screen("1280x720")), []
    for number in range(4):
        begun_s = time.perf_counter()
        run = bench.start(
            "run", "--duration", 0.1, "--out", f"{bench.out}{number}", env=screen.environment
        )
        run.wait_to_say(STARTED)
        times_s.append(time.perf_counter() - begun_s)
        run.ends_with(0)
    del times_s[0]  # It may have had to fill the caches.
    name, spread = "From railsim run to all three windows drawn", (min(times_s), max(times_s))
    yield Figure(name, statistics.median(times_s), "s", at_most=3, spread=spread)


def _key_presses(bench: Bench) -> Iterator[Figure]:
    """Presses the horn at known times on the session clock, in a cab whose train is moving."""
    if not shutil.which("Xvfb"):
        return
    screen = bench.enter_context(own_screen("1280x720"))
    host = bench.host("--duration", SECONDS)
    bench.join("train")
    bench.join("cab", env=screen.environment)
    link = _watch(bench)
    chance, pressed_s = Random(1), []
    wait_for(lambda: link.poll() or link.now_s() > 0.5)
    screen.press("Home")
    while link.now_s() < SECONDS - 1:
        due_s = link.now_s() + chance.uniform(0.1, 0.15)
        while link.now_s() < due_s:
            link.wait(0.005)
            link.poll()
        pressed_s.append(link.now_s())
        screen.press("h")
    host.ends_with(0)
    stamps_s = [float(horn["at_s"]) for horn in commands(open_session(bench.out), "101", "horn")]
    delays_ms = [1e3 * (one - other) for one, other in zip(stamps_s, pressed_s, strict=True)]
    spread = min(delays_ms), max(delays_ms)
    yield Figure("From a key press to its stamp", statistics.median(delays_ms), "ms", spread=spread)


def _watch(bench: Bench) -> LiveLink:
    wire = bench.enter_context(Socket((LOOPBACK, 0)))
    host = parse_address(bench.address, "address")
    membership = Membership(Endpoint(KEY, wire), host, Join(Role.VIEW))
    while not membership.equipped:
        membership.endpoint.flush()
        wire.wait(0.01)
        membership.receive()
    return LiveLink(membership, wire.wait)

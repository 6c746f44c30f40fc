"""Running a session in real time: the host in this process, and its children beside it."""

import gc
import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from libdb.plan import Plan
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libfiles.interruptions import Interruptions, counting_interruptions
from libnet.channel import Address
from libnet.endpoint import Endpoint
from libnet.envelope import new_key, secret_of
from libnet.protocol import CAB_DISPLAYS, Role
from libnet.udp import LOOPBACK, Socket, is_loopback, local_as, reachable_as, written
from railsim.engine.plugins.loading import plugins_for
from railsim.engine.plugins.plugin import PluginSource
from railsim.engine.plugins.scores import store_scores
from railsim.engine.session.folder import SessionFolder
from railsim.live.hosting.children import Child
from railsim.live.hosting.disk import Disk, flushing
from railsim.live.hosting.hook import Ending, Hook
from railsim.live.hosting.host import Host
from railsim.live.hosting.lead_in import LeadIn
from railsim.live.hosting.local_log import rescue_logs
from railsim.live.hosting.monitor import Monitor
from railsim.live.hosting.pace import Beat
from railsim.live.hosting.setup import Setup
from railsim.live.hosting.terminal import Terminal


def run_live(
    session: SessionFolder, setup: Setup, hook: Hook | None = None, lead_in: LeadIn | None = None
) -> Ending:
    """Returns when the session is over, its folder is written and every child has ended.

    Ctrl-C gives INTERRUPTED even when it came after the drive, whose status is then complete.
    """
    key, plan = setup.key or new_key(), session.inputs.plan
    secret_of(key)
    plugins = plugins_for(plan).sources
    with ExitStack() as stack:
        interruptions = stack.enter_context(counting_interruptions())
        wire = stack.enter_context(Socket(setup.listen or (LOOPBACK, 0)))
        terminal = stack.enter_context(Terminal())
        if setup.listen:
            terminal.say("\n".join(_invitation(plan, setup, wire.address, key, plugins)))
        children: list[Child] = []
        stack.callback(_end, children)
        address = local_as(wire.address)
        for role, train in _programs(plan, setup):
            children.append(Child(role, train, address, key, setup, terminal.say, plugins))
        disk = Disk()
        stack.callback(rescue_logs, disk, terminal.say)
        endpoint = Endpoint(key, wire, True)
        host = Host(session, endpoint, disk, setup, hook or Hook(), terminal.say, lead_in)
        stack.enter_context(flushing(disk))
        stack.callback(host.close)
        gc.freeze()  # A full collection of all that is loaded by now would make a tick late.
        stack.callback(gc.unfreeze)
        _serve(host, wire, children, terminal, interruptions)
    if disk.error:
        raise disk.error
    for child in children:
        if child.failure:
            raise InputError(child.name, child.failure)
    try:
        if plugins and session.simulated_s > 0:
            store_scores(session)
    except InputError as error:  # A study goes on, as a score can be worked out afterwards.
        warnings.warn(str(error), stacklevel=1)
    return host.ending if host.ending and not host.interrupted else Ending.INTERRUPTED


def _serve(
    host: Host, wire: Socket, children: list[Child], terminal: Terminal, signals: Interruptions
) -> None:
    people = any(train.driver is DriverKind.HUMAN for train in host.session.inputs.plan.trains)
    monitor = Monitor(terminal, discreet=people and bool(children))
    beat = Beat(0.05)
    while not (host.done or signals.count > 1):
        if host.poll() and beat(wire.now_s()):
            monitor.update(host, wire.now_s())
            if signals.count:
                host.interrupt("The session was interrupted.")
            for child in [] if host.dismissed else children:
                if not child.keep_alive():
                    host.interrupt(f"The session ended with {child.name}.")
                    if child.role is Role.TRAIN:
                        host.abandon(child.train)
        wire.wait(host.wait_s())


def _programs(plan: Plan, setup: Setup) -> Iterator[tuple[Role, str]]:
    """A process for each manned train, and a cab for each that a person drives, or for one."""
    trains = plan.watched_trains
    cabs = [train for train in trains if train.driver is DriverKind.HUMAN] or trains[:1]
    for role in setup.roles:
        if role is Role.TRAIN or role in CAB_DISPLAYS:
            yield from ((role, train.id) for train in (trains if role is Role.TRAIN else cabs))
        else:
            yield role, ""


def _end(children: list[Child]) -> None:
    for child in children:
        child.dismiss()
    for child in children:
        child.reap()


def _quoted(word: str) -> str:
    """Windows' shells do not know single quotes."""
    quoted = shlex.quote(word)
    return f'"{word}"' if sys.platform == "win32" and quoted != word else quoted


def _invitation(
    plan: Plan, setup: Setup, address: Address, key: str, plugins: Sequence[PluginSource] = ()
) -> Iterator[str]:
    first, *others = map(written, reachable_as(address))
    where = f"--join {first} --key {_quoted(key)}"
    names = [Path(each.home).name for each in plugins if each.code is not None]
    files = "".join(f" --plugin {_quoted(name)}" for name in names)
    yield "Type on the workstations, in any order:\n"
    for train in map(plan.train, plan.manned_ids):
        roles = [] if Role.TRAIN in setup.roles else ["train"]
        if not CAB_DISPLAYS & set(setup.roles):
            roles += ["view", "dashboard"]
        for role in roles:
            options = "" if role == "view" else files
            yield f"  railsim {role} {where} --id {_quoted(train.id)}{options}"
    yield f"  railsim dispatcher {where}"
    yield f"  railsim console {where}"
    yield "\nOn a single screen, railsim cab stands for both view and dashboard."
    if plugins:
        yield "A train and a panel need their own copy of the plug-ins, which are never sent."
    if others:
        yield f"On its other networks this machine is {' and '.join(others)}."
    if is_loopback(address):
        yield f"Only this machine can join. For others, add --listen 0.0.0.0:{address[1]}"

"""Running sessions in real time: the host in this process, and its children beside it."""

import gc
import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Self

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


class Launcher:
    """Runs sessions one after another. Its programs, and so their windows, last through all."""

    def __init__(self, setup: Setup, plugins: Sequence[PluginSource]) -> None:
        self._setup, self._plugins = setup, plugins
        self._key = setup.key or new_key()
        secret_of(self._key)
        self._children: dict[tuple[Role, str], Child] = {}
        self._invitation = ""

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._interruptions = stack.enter_context(counting_interruptions())
            self._wire = stack.enter_context(Socket(self._setup.listen or (LOOPBACK, 0)))
            self._terminal = stack.enter_context(Terminal())
            stack.callback(lambda: _end(list(self._children.values())))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def say(self, text: str) -> None:
        self._terminal.say(text)

    def run(
        self, session: SessionFolder, hook: Hook, more: bool = False, lead_in: LeadIn | None = None
    ) -> Ending:
        """Returns when the session is over and its folder is written. `more` will follow.

        Ctrl-C gives INTERRUPTED even when it came after the drive, whose status is then complete.
        """
        setup, disk = replace(self._setup, more=more), Disk()
        children = self._start_programs(session.inputs.plan)
        with ExitStack() as stack:
            stack.callback(rescue_logs, disk, self.say)
            endpoint = Endpoint(self._key, self._wire, True)
            host = Host(session, endpoint, disk, setup, hook, self.say, lead_in)
            stack.enter_context(flushing(disk))
            stack.callback(host.close)
            gc.freeze()  # A full collection of all that is loaded by now would make a tick late.
            stack.callback(gc.unfreeze)
            _serve(host, self._wire, children, self._terminal, self._interruptions)
        if disk.error:
            raise disk.error
        for child in children:
            if child.failure:
                raise InputError(child.name, child.failure)
        try:
            if session.inputs.plan.plugins and session.simulated_s > 0:
                store_scores(session)
        except InputError as error:  # A study goes on, as a score can be worked out afterwards.
            warnings.warn(str(error), stacklevel=1)
        is_cut_short = host.interrupted or (more and self._interruptions.count)
        return host.ending if host.ending and not is_cut_short else Ending.INTERRUPTED

    def _start_programs(self, plan: Plan) -> list[Child]:
        setup, key, address = self._setup, self._key, self._wire.address
        if setup.listen:
            invitation = "\n".join(_invitation(plan, setup, address, key, self._plugins))
            if invitation != self._invitation:
                self._invitation = invitation
                self.say(invitation)
        # A program that names no train takes the one that is manned, whatever its id is this time.
        wanted = {
            (role, "" if plan.manned_ids == [train] else train): train
            for role, train in _programs(plan, setup)
        }
        _end([self._children.pop(each) for each in self._children.keys() - wanted.keys()])
        for (role, named), train in wanted.items():
            if (role, named) not in self._children:
                child = Child(role, named, local_as(address), key, setup, self.say, self._plugins)
                self._children[role, named] = child
            self._children[role, named].train = train
        return list(self._children.values())


def run_live(
    session: SessionFolder, setup: Setup, hook: Hook | None = None, lead_in: LeadIn | None = None
) -> Ending:
    """One session. Returns when its folder is written and every child has ended."""
    with Launcher(setup, plugins_for(session.inputs.plan).sources) as launcher:
        return launcher.run(session, hook or Hook(), setup.more, lead_in)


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

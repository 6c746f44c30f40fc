"""One workstation's life on a real network: arrive, take part, leave."""

import gc
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final, Unpack

from libfiles.interruptions import Interruptions
from libnet.channel import Address
from libnet.endpoint import Endpoint
from libnet.link import Phase
from libnet.protocol import Health, Join, Role, Timeline
from libnet.udp import Socket, facing, is_refusing, written
from railsim.engine.plugins.extensions import NamedDriver
from railsim.engine.plugins.plugin import Provided
from railsim.live.hosting.disk import Disk, flushing
from railsim.live.hosting.live_link import LiveLink
from railsim.live.hosting.local_log import prune_logs
from railsim.live.hosting.membership import PATIENCE_S, Membership
from railsim.live.hosting.pace import LONGEST_WAIT_S
from railsim.live.hosting.transfer import prune_received

if TYPE_CHECKING:
    from libui.link_window import WindowOptions
    from libui.window import Frame, Window

_PUZZLED_AFTER_S: Final = 2.0
_LEAVING_S: Final = 1.0


@dataclass
class Workstation:
    host: Address
    key: str
    join: Join
    interruptions: Interruptions
    say: Callable[[str], None]
    window: bool = True
    listen: Address | None = None
    screen: int | None = None
    fullscreen: bool = False
    driver: Provided[NamedDriver] | None = None  # A train's own choice.
    _told: str = ""
    _window: "Window | None" = None  # It stays open from one session to the next.

    def attend(self) -> bool:
        """Take part until the end, or until the user leaves. False if the host was lost."""
        prune_received()
        prune_logs()
        with Socket(self.listen or facing(self.host)) as wire, ExitStack() as stack:
            while True:
                endpoint = Endpoint(self.key, wire, listening=self.join.role is Role.TRAIN)
                membership = Membership(endpoint, self.host, self.join)
                health = Health()
                try:
                    self._arrive(membership, wire)
                    if membership.equipped:
                        health = self._take_part(membership, wire, stack)
                finally:  # Also after an error, so that the host does not wait for this one.
                    _leave(membership, wire, health)
                if membership.channel.forgotten and not self._is_leaving():
                    continue
                farewell = membership.farewell
                if farewell:
                    self.say(farewell.reason)
                elif membership.lost:
                    self.say(f"Nothing has been heard from the host for {PATIENCE_S:.0f} s.")
                    return membership.timeline.phase is Phase.ENDED
                if self._is_leaving() or not (farewell and farewell.more):
                    return True

    def _is_leaving(self) -> bool:
        return self.interruptions.count > 0 or (self._window is not None and self._window.closed)

    def _arrive(self, membership: Membership, wire: Socket) -> None:
        puzzled = False
        while not (membership.equipped or membership.over or self._is_leaving()):
            membership.endpoint.flush()
            if self._window:
                self._window.wait()
            wire.wait(LONGEST_WAIT_S)
            membership.receive()
            if not (puzzled or membership.channel.open) and membership.silent_s > _PUZZLED_AFTER_S:
                puzzled = True
                self.say(_why_unanswered(self.host))
        membership.endpoint.flush()

    def _take_part(self, membership: Membership, wire: Socket, stack: ExitStack) -> Health:
        self.say(f"Joined the session at {written(self.host)} as {membership.welcome.name}.")
        if self.join.role is Role.TRAIN:
            return self._run_train(membership, wire)
        link = LiveLink(membership, wire.wait, self.window and self.join.role is not Role.CONSOLE)

        def until() -> bool:
            return membership.over or self.interruptions.count > 0

        if self.window:
            from libui.screens import showing_on
            from libui.window import Window

            self._window = self._window or stack.enter_context(closing(Window()))
            with showing_on(self.screen, self.fullscreen):
                _open(self.join.role, link, until, self._window)
        else:
            while not until():
                link.poll()
                self._tell(membership.timeline)
                link.wait(LONGEST_WAIT_S)
            error_ms = 1000 * (membership.channel.clock.error_s or 0.0)
            self.say(f"Loss {link.health.loss:.1%}; clock known to {error_ms:.1f} ms.")
        return link.health

    def _run_train(self, membership: Membership, wire: Socket) -> Health:
        from railsim.live.hosting.train_program import TrainProgram

        disk = Disk()
        train = TrainProgram(membership, disk, self.driver)
        gc.freeze()
        with flushing(disk):
            while not (membership.over or self.interruptions.count):
                train.poll()
                self._tell(membership.timeline)
                wire.wait(train.wait_s())
        gc.unfreeze()
        if membership.local_log and membership.farewell and membership.farewell.stored:
            membership.local_log.remove()
        elif disk.fault:
            self.say(f"This train's own copy of its log lacks its end. {disk.fault}")
        else:
            self.say(f"This train's own copy of its log is {train.log.path}")
        return train.health

    def _tell(self, timeline: Timeline) -> None:
        """A program with no window says in its terminal what the session is doing."""
        news = "Running." if timeline.phase is Phase.RUNNING else timeline.reason
        if news not in ("", self._told) and timeline.phase is not Phase.ENDED:
            self._told = news
            self.say(f"Paused. {news}" if timeline.phase is Phase.PAUSED else news)


def _open(role: Role, link: LiveLink, until: Callable[[], bool], window: "Window") -> None:
    if role is Role.CONSOLE:
        from railsim.live.console import open_console

        open_console(link, until, window)
        return
    open_window: Callable[..., object]
    if role is Role.DISPATCHER:
        open_window = _open_desk
    else:
        from railsim.live.cab import open_cab, open_dashboard, open_view

        open_window = {Role.DASHBOARD: open_dashboard, Role.CAB: open_cab}.get(role, open_view)

    def time_frame(frame: "Frame") -> None:
        link.frame_took(frame.took_s, frame.delays_keys)

    open_window(
        link, until=until, on_frame=time_frame, on_placement=link.tell_placement, window=window
    )


def _open_desk(link: LiveLink, **options: Unpack["WindowOptions"]) -> None:
    from ctc.display import open_dispatcher
    from railsim.engine.prediction.background import predicting

    with predicting(link.inputs) as predictor:
        open_dispatcher(link, predictor, **options)


def _leave(membership: Membership, wire: Socket, health: Health) -> None:
    if membership.channel.forgotten or not membership.channel.open:
        return
    membership.leave(health)
    until_s = wire.now_s() + _LEAVING_S
    while membership.channel.backlog and wire.now_s() < until_s:
        membership.endpoint.flush()
        wire.wait(LONGEST_WAIT_S)
        membership.endpoint.receive()


def _why_unanswered(host: Address) -> str:
    if is_refusing(host):
        return (
            f"No host is at {written(host)} yet. Check that railsim host is running there, and "
            "that --join is as it printed. Waiting for it; Ctrl-C gives up."
        )
    return (
        f"No answer from {written(host)}. Check the key, for a host does not answer a wrong one; "
        f"then the address, that the host is running, and that its firewall lets in UDP port "
        f"{host[1]}. Waiting for it; Ctrl-C gives up."
    )

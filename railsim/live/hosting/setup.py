"""How a live session is to be run. Nothing here changes what happens on the railway."""

from dataclasses import dataclass, replace
from typing import Final, Self

from libnet.channel import Address
from libnet.protocol import Role

ONE_MACHINE: Final = (Role.TRAIN, Role.DRIVING_VIEW, Role.DASHBOARD, Role.DISPATCHER)


@dataclass(frozen=True)
class Setup:
    speed: float = 1.0
    windows: bool = True
    roles: tuple[Role, ...] = ONE_MACHINE  # The programs to start on this machine.
    listen: Address | None = None  # Where other workstations may join.
    key: str | None = None
    awaited: tuple[Role, ...] = ()  # The session stands still without these.
    wait: bool = False  # For a console's word before starting.
    more: bool = False  # Another session will follow at the same address.
    screens: tuple[int, ...] = ()  # One for each window, in order. The last serves the rest.
    fullscreen: bool = False  # One window fills each screen: the participant's, if it is there.

    @property
    def window_roles(self) -> list[Role]:
        return [role for role in self.roles if role is not Role.TRAIN]

    def screen_of(self, role: Role) -> int:
        return self.screens[: self.window_roles.index(role) + 1][-1] if self.screens else 1

    def fills_screen(self, role: Role) -> bool:
        sharing = [r for r in self.window_roles if self.screen_of(r) == self.screen_of(role)]
        first = min(sharing, key=lambda r: (r is Role.CONSOLE, r is Role.DISPATCHER))
        return self.fullscreen and role is first

    def with_joined_cab(self) -> Self:
        """A view and a panel that should fill the same screen become one window."""
        view, panel = Role.DRIVING_VIEW, Role.DASHBOARD
        both = self.fullscreen and view in self.roles and panel in self.roles
        if not (both and self.screen_of(view) == self.screen_of(panel)):
            return self
        rest = self.without(panel)
        return replace(rest, roles=tuple(Role.CAB if r is view else r for r in rest.roles))

    def without(self, role: Role) -> Self:
        screens = tuple(self.screen_of(other) for other in self.window_roles if other is not role)
        return replace(self, roles=tuple(r for r in self.roles if r is not role), screens=screens)

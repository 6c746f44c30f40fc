"""How a live session is to be run. Nothing here changes what happens on the railway."""

from dataclasses import dataclass
from typing import Final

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

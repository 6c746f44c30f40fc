"""Which of a study's programs run on this machine, and which may join from others."""

import warnings
from collections.abc import Sequence

from libfiles.errors import InputError
from libnet.envelope import new_key, secret_of
from libnet.protocol import CAB_DISPLAYS, CONTROLS, PANELS, Role
from libnet.udp import parse_address
from libui.controls import load_controls
from libui.screen import has_screen
from railsim.live.hosting.setup import Setup
from railsim.study.loading import Study


def arrange(
    study: Study, here: Sequence[str], listen: str | None, key: str | None, wait: bool
) -> Setup:
    """A driver gets no map unless it is asked for: it would show what the driver cannot see."""
    dispatching = study.file.role == "dispatcher"
    roles = [Role.DRIVING_VIEW if name == Role.VIEW else Role(name) for name in dict.fromkeys(here)]
    own = {Role.DISPATCHER} if dispatching else CONTROLS
    if not (listen or own.intersection(roles)):
        roles.append(Role.DISPATCHER if dispatching else Role.CAB)
    if wait and not (listen or Role.CONSOLE in roles):
        raise InputError("--wait", "no console could give the word. Add --here console or --listen")
    if roles and not has_screen():
        raise InputError(
            "screen",
            "there is none (DISPLAY is not set). Use a desktop, or let the participant's machine "
            "join with --listen. To try the study with no screen, use railsim study pilot.",
        )
    if CAB_DISPLAYS.intersection(roles):
        load_controls()
    if PANELS.intersection(roles):
        _warn_of_silence(study)
    if dispatching or CAB_DISPLAYS.intersection(roles):
        roles.insert(0, Role.TRAIN)
    key = new_key() if key is None else key
    secret_of(key)
    address = parse_address(listen, "--listen") if listen else None
    if address and not address[1]:
        raise InputError("--listen", "give a port other than 0: it must stay the same all through")
    awaited = (Role.DISPATCHER,) if dispatching else ()
    return Setup(roles=tuple(roles), listen=address, key=key, awaited=awaited, wait=wait)


def _warn_of_silence(study: Study) -> None:
    tasks = (task for inputs in study.inputs.values() for task in inputs.plan.settings.tasks)
    if any(task.modality == "auditory" for task in tasks):
        from libui.sound import SOUND_REMEDY, sound_driver

        if sound_driver() is None:
            cause = "this study has a task by sound, and this machine has no sound device"
            warnings.warn(f"{cause}. {SOUND_REMEDY}", stacklevel=1)

"""Opens a real cab window on a made-up session: `python -m tests.cab_window cab|view|dashboard`.

It prints each command that the window sends. Lines on standard input change the picture.
"""

import sys
import threading

from libnet.link import Phase
from libnet.messages import Prompt, PromptKind
from railsim.live import cab
from tests.cabs import inputs_for, link_at

CHANGES = {
    "stale": ("stale", True),
    "ask": ("prompt", Prompt("q", PromptKind.CHOICE, "Which?", choices=("This", "That"))),
    "withdraw": ("prompt", None),
    "end": ("phase", Phase.ENDED),
}


def main(kind):
    link = link_at(inputs_for(), 1000, stimuli=("signal:4", "failure:1"))
    link.on_command = lambda c: print(c.action, c.target or c.text or c.value, flush=True)

    def listen():
        for line in sys.stdin:
            setattr(link.picture, *CHANGES[line.strip()])

    threading.Thread(target=listen, daemon=True).start()
    getattr(cab, f"open_{kind}")(link, place=(1280, 720))


if __name__ == "__main__":
    main(sys.argv[1])

"""A real railway behind a dispatcher's link. As a program, it opens the window and keeps a log."""

import sys
from functools import cache

from libdb.vocabulary import DriverKind
from libnet.link import Phase, Picture
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.world import World
from tests.still_link import StillLink

TRAINS = [{"id": "101", "calls": ["Aldermoor", "Brookfield"]}]


@cache
def worked_inputs(forecast_leads):
    changes = {"trains": TRAINS} | ({} if forecast_leads else {"risk_model": "simulated"})
    return resolve(load_scenario("traffic", changes), 1, DriverKind.AUTOPILOT, None)


class WorkedLink(StillLink):
    """Train 101 has just left Aldermoor. The railway runs on for a moment after each command."""

    def __init__(self, forecast_leads=True):
        super().__init__(worked_inputs(forecast_leads), Picture(Phase.RUNNING))
        self.world, self.sent = World(self.inputs), []
        for other in [name for name in self.world.trains if name != "101"]:
            self.world.hand_over(other)
        self.run(1)

    def run(self, seconds):
        self.world.run(round(50 * seconds))
        self.picture.railway = self.world.railway.state()

    def send(self, command):
        refusal = self.world.railway.command(command)
        self.sent.append(f"{command.action} {command.target}: {refusal or 'done'}")
        self.run(0.2)


if __name__ == "__main__":
    from pathlib import Path

    from ctc.display import open_dispatcher

    link, log = WorkedLink(), Path(sys.argv[1])
    open_dispatcher(
        link, place=(1280, 720), on_frame=lambda _: log.write_text("\n".join(["drawn", *link.sent]))
    )

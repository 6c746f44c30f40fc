"""Each request to take over from the automation, until the driver hands control back."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf

from libdb.log import Event
from libdb.log_table import LogTable
from libdb.vocabulary import TAKEOVER, Mode
from railsim.analysis.scoring.conduct import Conduct, first_within, seconds_from
from railsim.analysis.scoring.encounters import Encounters
from railsim.analysis.scoring.results import TakeoverScore


def score_takeovers(
    log: LogTable, conduct: Conduct, encounters: Encounters
) -> Iterator[TakeoverScore]:
    requests = [row for row in log.rows([Event.ALARM]) if row.detail == f"kind={TAKEOVER}"]
    if not requests:
        return
    outcomes = list(log.rows([Event.TAKEOVER]))
    engaged_s = [row.time_s for row in log.rows([Event.MODE]) if row.fields["mode"] != Mode.MANUAL]
    bounds_s = pairwise([*(row.time_s for row in requests), inf])
    for request, (asked_s, next_s) in zip(requests, bounds_s, strict=True):
        shown_s = conduct.shown_s(TAKEOVER, asked_s, next_s)
        at_s = asked_s + conduct.picture_age_s if shown_s is None else shown_s
        outcome = next((row for row in outcomes if asked_s < row.time_s <= next_s), None)
        taken = None if outcome is None else outcome.fields["taken"] == "1"
        back_s = first_within(engaged_s, outcome.time_s, next_s) if outcome else None
        until_s = next_s if back_s is None else back_s
        act = conduct.first_act(min(at_s, asked_s + conduct.picture_age_s), until_s)
        yield TakeoverScore(
            at_s=at_s,
            speed_kmh=request.speed_kmh,
            first_action=act.action if act else None,
            first_action_s=seconds_from(at_s, act.at_s if act else None),
            taken=taken,
            taken_s=seconds_from(at_s, outcome.time_s if outcome and taken else None),
            braking_s=seconds_from(at_s, first_within(conduct.brakings_s, asked_s, until_s)),
            least_margin_s=encounters.least_margin_s(asked_s, until_s),
            hand_back_s=seconds_from(at_s, back_s),
        )

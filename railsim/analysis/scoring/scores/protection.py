"""Overspeed, and the brakes that were latched on."""

from libdb.vocabulary import Incident
from railsim.analysis.scoring.drive import by_name
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "signals_passed",
        lambda drive: sum(each.kind == Incident.SIGNAL_PASSED for each in drive.train.incidents),
        label="Signals passed at stop",
        description="Those passed with no authority.",
        main=False,
        is_count=True,
    ),
    Score(
        "penalty_brakes",
        lambda drive: drive.train.penalty_brakes,
        label="Penalty brakes",
        description="Brakes that the protection systems latched on.",
        is_count=True,
    ),
    Score(
        "emergency_brakes",
        lambda drive: drive.train.emergency_brakes,
        label="Emergency brakes",
        description="The driver's own uses of the emergency brake.",
        main=False,
        is_count=True,
    ),
    Score(
        "max_overspeed_kmh",
        lambda drive: drive.train.max_overspeed_kmh,
        label="Greatest overspeed",
        unit="km/h",
        description="Greatest speed above the limit. It leaves out braking curves.",
        main=False,
    ),
    Score(
        "overspeed_s",
        lambda drive: drive.train.overspeed_s,
        label="Time over the limit",
        unit="s",
        description="Time spent more than 1 km/h above the limit.",
        main=False,
    ),
    Score(
        "max_over_permitted_kmh",
        lambda drive: drive.train.max_over_permitted_kmh,
        label="Greatest overspeed, with braking curves",
        unit="km/h",
        description="Greatest speed above the limit or a braking curve. "
        "Overspeed penalties go by this.",
        main=False,
    ),
)

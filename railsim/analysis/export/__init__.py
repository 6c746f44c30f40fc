"""Sessions as data for other tools: tidy CSV tables, or a behavioural BIDS data set."""

from railsim.analysis.export.bids import write_bids
from railsim.analysis.export.source import read_sources
from railsim.analysis.export.tidy import write_tidy

__all__ = ["read_sources", "write_bids", "write_tidy"]

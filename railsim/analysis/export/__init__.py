"""Sessions as data for other tools: tidy tables in CSV or Parquet, or a BIDS data set."""

from railsim.analysis.export.bids import write_bids
from railsim.analysis.export.source import ExportOptions, read_sources
from railsim.analysis.export.tidy import write_tidy

__all__ = ["ExportOptions", "read_sources", "write_bids", "write_tidy"]

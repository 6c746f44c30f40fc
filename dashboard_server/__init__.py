"""The instrument panel, driver aids and risk gauge."""

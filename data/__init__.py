"""The shipped routes, trains, signalling systems, scenarios, studies and risk models."""

"""The commands of a train. Each module lists its own in `COMMANDS`, for `sim.controls`."""

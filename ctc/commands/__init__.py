"""The railway's commands. Each module lists its own in `COMMANDS`, for `ctc.orders`."""

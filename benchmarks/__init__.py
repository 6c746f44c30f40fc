"""Speed and memory figures: run them with `make bench`."""

"""The railway: occupancy, signals, interlocking, crossings and the dispatcher's display."""

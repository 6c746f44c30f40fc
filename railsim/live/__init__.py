"""Real time: hosting, workstations, the cab's windows, the console and the replay window."""

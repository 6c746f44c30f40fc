"""What is stored, and what follows from it: track, trains, speed profile, logs, users' files."""

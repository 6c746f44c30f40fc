"""Drivers who are not people. Each works the same controls, by the same commands, as a person."""

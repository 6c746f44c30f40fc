"""Seeded mutation fuzzing of everything that parses bytes: `python -m tests.fuzzing`."""

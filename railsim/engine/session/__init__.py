"""A session's folder: its description, inputs, logs, risk model and timing record."""

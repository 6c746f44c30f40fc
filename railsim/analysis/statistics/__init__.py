"""Comparing conditions: paired tests, effect sizes, mixed models, models for counts, and power."""

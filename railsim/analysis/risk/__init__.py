"""Fitting safety-state models to sessions and tables, and describing what they say."""

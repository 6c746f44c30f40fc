"""Whether a model deserves belief: its forecasts for groups it never saw, and its assumptions."""

from librisk.validation.verdict import Check, Validation, validate_model

__all__ = ["Check", "Validation", "validate_model"]

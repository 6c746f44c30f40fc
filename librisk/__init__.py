"""The risk mathematics on plain arrays."""

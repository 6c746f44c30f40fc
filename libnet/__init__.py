"""The messages, and carrying them over UDP."""

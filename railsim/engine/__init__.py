"""Simulations: their scenarios, stepping and forking them, recording and verifying them."""

"""Waiting for what another process does."""

import time


def wait_for(condition, within_s=90.0):
    """Gives the condition's first true result, and fails the test if none comes."""
    deadline_s = time.monotonic() + within_s
    while not (outcome := condition()):
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.02)
    return outcome

"""Watching a recorded session. It plays from the logs, so it needs none of the physics."""

from railsim.replay.snapshots import write_snapshots
from railsim.replay.viewer import watch

__all__ = ["watch", "write_snapshots"]

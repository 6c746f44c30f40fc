"""The instrument panel, with the driver's aids and the risk gauge."""

from dashboard_server.alarms import sounds_for
from dashboard_server.panel import Panel

__all__ = ["Panel", "sounds_for"]

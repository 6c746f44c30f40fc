"""Making routes: build, check, import and edit. It also reads train files."""

from pathnet.databases import BuiltRoute, build_route
from pathnet.trains import load_stock

__all__ = ["BuiltRoute", "build_route", "load_stock"]

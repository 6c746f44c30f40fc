"""The time that a virtual machine's host gave to others, which no program can make up."""

import psutil

from benchmarks.figure import Figure


class Stolen:
    """Counts from when it is made. Only Linux tells; elsewhere it reads 0."""

    def __init__(self) -> None:
        self._start = psutil.cpu_times()

    def figure(self, name: str) -> Figure:
        now, start = psutil.cpu_times(), self._start
        stolen_s = getattr(now, "steal", 0.0) - getattr(start, "steal", 0.0)
        share = stolen_s / (sum(now) - sum(start))
        return Figure(f"{name}: time taken by the machine's host", 100 * share, "%")

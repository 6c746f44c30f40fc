"""Runs the named benchmarks, or all: `python -m benchmarks [NAME...]`.

A benchmark is a module `bench_NAME` whose `measure()` yields figures.
"""

import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    modules = sorted(Path(__file__).parent.glob("bench_*.py"))
    for name in sys.argv[1:] or [path.stem.removeprefix("bench_") for path in modules]:
        print(f"\n{name}", flush=True)
        for figure in import_module(f"benchmarks.bench_{name}").measure():
            print(f"  {figure}", flush=True)

import argparse
import os
import secrets
import tempfile
from pathlib import Path

from tests.fuzzing.campaign import TARGETS, fuzz

parser = argparse.ArgumentParser("python -m tests.fuzzing")
parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
parser.add_argument("--seconds", type=float, default=60, help="in all")
parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
options = parser.parse_args()
names = options.targets or list(TARGETS)
if unknown := set(names) - set(TARGETS):
    parser.error(f"there is no target {min(unknown)}")
with tempfile.TemporaryDirectory() as scratch:
    os.environ["RAILSIM_CACHE"] = scratch
    for name in names:
        tried = fuzz(name, Path(scratch, name), options.seed, seconds=options.seconds / len(names))
        print(f"{name}: {tried} cases with seed {options.seed}, and nothing went wrong", flush=True)

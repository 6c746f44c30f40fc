"""What the local and the cluster tests both do with a batch."""

import subprocess
import sys


def arguments(out, sessions, *more, duration_s=60):
    return [
        "batch",
        "shuttle",
        "--sessions",
        sessions,
        "--duration",
        duration_s,
        "--out",
        out,
        *more,
    ]


def start(*given, **options):
    command = [sys.executable, "-m", "railsim", *map(str, given)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def finished(out):
    return sorted(out.glob("shuttle-*"))


def contents(out):
    """All but session.json, which says when and where a session ran."""
    paths = (path for path in out.rglob("*") if path.is_file() and path.name != "session.json")
    return {path.relative_to(out): path.read_bytes() for path in paths}

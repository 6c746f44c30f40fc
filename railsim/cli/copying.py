"""Giving the user a copy of a shipped file, to edit."""

from pathlib import Path

from libfiles.errors import InputError, suggest
from libfiles.shipped import shipped
from libfiles.writing import write_atomically
from railsim.cli.output import say
from railsim.cli.output_guard import guard_output


def copy_shipped(name: str, out: Path, kind: str, *folders: str) -> None:
    """`kind` says what the `folders` of the shipped data hold."""
    known = {each: path for folder in folders for each, path in shipped(folder).items()}
    if name not in known:
        raise InputError(name, f"no {kind} of that name is shipped. {suggest(name, known)}")
    write_new(out, known[name].read_bytes())
    say(f"Your copy is {out}")


def write_new(out: Path, content: bytes) -> None:
    guard_output(out)
    if out.exists():
        raise InputError(out, "it exists already. Choose another name")
    write_atomically(out, content)

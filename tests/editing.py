"""Editing a file so that only its content shows it."""

import os


def edit_unseen(path, old, new):
    """The file keeps its size and its date."""
    before, content = path.stat(), path.read_bytes()
    assert len(old) == len(new) and old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode(), 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

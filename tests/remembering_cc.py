"""A C compiler that compiles the same code only once. Usage: remembering_cc.py CACHE ARGUMENTS

ccache cannot do this for pip, whose every build has its headers in a folder with a new name.
"""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path


def main(cache, *arguments):
    if "-c" not in arguments:
        return subprocess.call(["cc", *arguments])
    at = arguments.index("-o")
    options, target = [*arguments[:at], *arguments[at + 2 :]], arguments[at + 1]
    code = subprocess.check_output(["cc", *options, "-E", "-P"])
    flags = " ".join(option for option in options if not option.startswith("-I"))
    kept = Path(cache, hashlib.sha256(flags.encode() + code).hexdigest())
    if not kept.exists() and (status := subprocess.call(["cc", *options, "-o", kept])):
        return status
    shutil.copy(kept, target)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

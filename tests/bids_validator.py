"""The official BIDS validator."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.conftest import lacking


def bids_errors(folder):
    validator = shutil.which("bids-validator-deno", path=Path(sys.executable).parent)
    if validator is None:
        lacking("bids-validator-deno")
    environment = os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    done = subprocess.run([validator, "--json", folder], capture_output=True, env=environment)
    issues = json.loads(done.stdout)["issues"]["issues"]
    return [issue for issue in issues if issue["severity"] == "error"]

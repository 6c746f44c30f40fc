"""docs/api.md names exactly what is public."""

import re
from pathlib import Path

import pytest

import librisk
import railsim
from libdb.vocabulary import DRIVER_ACTIONS

PAGE = (Path(__file__).resolve().parents[3] / "docs" / "api.md").read_text(encoding="utf-8")


def table(header):
    """Its rows, each cell as the names that it holds."""
    lines = PAGE[PAGE.index(f"| {header} |") :].split("\n\n")[0].splitlines()[2:]
    return [[re.findall(r"`(\w+)[`(]", cell) for cell in line.split("|")[1:-1]] for line in lines]


@pytest.mark.parametrize("package", [railsim, librisk], ids=lambda package: package.__name__)
def test_the_public_names_are_those_listed(package):
    rows = [row for row in table("Import from") if row[0] == [package.__name__]]
    assert sorted(name for row in rows for name in row[1]) == sorted(package.__all__)


def test_every_member_of_an_outlook_is_listed():
    members = {name for name in dir(railsim.Outlook) if not name.startswith("_")}
    assert {name for row in table("About") for name in row[1]} == members


def test_every_action_of_a_driver_is_listed():
    listed = {name for row in table("`Action`") for name in row[0]}
    assert listed == {action.name for action in DRIVER_ACTIONS}

"""A sweep's folder: a batch for each condition, and a manifest that lists them."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final, Literal

from pydantic import Field

from libdb.inputs import Inputs
from libdb.rules import Rule
from libfiles.errors import InputError
from libfiles.reading import Schema, load
from libfiles.writing import write_atomically
from railsim.engine.batch.conditions import OPTION, Sweep, SweepCondition, label_of
from railsim.engine.batch.folder import (
    MANIFEST_FILE,
    SWEEP_FILE,
    BatchFolder,
    inputs_digest,
    is_unused,
    require_same_plugins,
    under_rules,
)
from railsim.engine.scenario.value_text import write_value

RESULTS_FILE: Final = "results.csv"
_LONGEST_NAME: Final = 40  # Windows limits a whole path to 260 characters.


class ConditionEntry(Schema):
    label: str
    folder: str = Field(pattern=r"^\d+(-[a-z0-9.]*[a-z0-9])*$")
    values: list[str]  # In the order of the manifest's keys.


class SweepManifest(Schema):
    format: Literal[1] = 1
    scenario: str
    seed: int
    duration_s: float | None
    rules: list[Rule]
    inputs: str  # A digest of the scenario with nothing varied.
    keys: dict[str, str]  # From each key's standard text to the way it was first typed.
    plugins: dict[str, str] = Field(default_factory=dict)  # Their digests, by name.
    conditions: list[ConditionEntry] = Field(default_factory=list)


def claim_sweep(
    path: Path, sweep: Sweep, conditions: Sequence[SweepCondition]
) -> tuple[list[BatchFolder], list[str]]:
    """A folder for each condition, and the labels of any others that are there.

    The folder must be new, empty, or an earlier run of this sweep, whose rules and labels then
    hold. Nothing is written unless every condition fits.
    """
    manifest = _earlier(path, sweep) or _manifest(sweep, conditions[0].inputs.plan.rules)
    typed = {each.key.standard_text: each.key.text for each in sweep.variations}
    entries = {tuple(entry.values): entry for entry in manifest.conditions}
    folders = []
    for given, inputs in conditions:
        values = {first: given[typed[key]] for key, first in manifest.keys.items()}
        texts = [write_value(value) for value in values.values()]
        name = _folder_name(len(entries) + 1, texts)
        new = ConditionEntry(label=label_of(values), folder=name, values=texts)
        entry = entries.setdefault(tuple(texts), new)
        ruled = under_rules(inputs, manifest.rules)
        folders.append(BatchFolder(path / entry.folder, ruled, entry.label, paired=True).checked())
    manifest = manifest.model_copy(update={"conditions": list(entries.values())})
    write_atomically(path / SWEEP_FILE, manifest.model_dump_json(indent=2) + "\n")
    asked = {folder.condition for folder in folders}
    return folders, [entry.label for entry in entries.values() if entry.label not in asked]


def _earlier(path: Path, sweep: Sweep) -> SweepManifest | None:
    if not (path / SWEEP_FILE).is_file():
        if is_unused(path):
            return None
        is_batch = (path / MANIFEST_FILE).is_file()
        found = (
            f"holds a batch without {OPTION}" if is_batch else "is not empty, and holds no sweep"
        )
        raise InputError(path, f"it {found}. Choose a new folder")
    earlier = load(path / SWEEP_FILE, SweepManifest)
    asked = _manifest(sweep, earlier.rules)
    if earlier.keys.keys() != asked.keys.keys():
        keys = " and ".join(earlier.keys.values())
        raise InputError(path, f"it holds a sweep over {keys}. Choose a new folder")
    require_same_plugins(path, earlier.plugins, asked.plugins)
    for key in ("scenario", "seed", "duration_s", "inputs"):
        had = getattr(earlier, key)
        if had != getattr(asked, key):
            found = "other inputs" if key == "inputs" else f"{key} {write_value(had)}"
            raise InputError(path, f"it holds a sweep with {found}. Choose a new folder")
    return earlier


def _manifest(sweep: Sweep, rules: list[Rule]) -> SweepManifest:
    file = sweep.scenario.file
    if isinstance(sweep.unvaried, Inputs):
        digest = inputs_digest(under_rules(sweep.unvaried, rules))
    else:
        digest = hashlib.sha256(file.fingerprint()).hexdigest()[:20]
    return SweepManifest(
        scenario=sweep.scenario.name,
        seed=file.seed if sweep.seed is None else sweep.seed,
        duration_s=sweep.duration_s or file.duration_s,
        rules=rules,
        inputs=digest,
        keys={each.key.standard_text: each.key.text for each in sweep.variations},
        plugins={source.name: source.digest for source in sweep.plugins.sources},
    )


def _folder_name(number: int, values: Sequence[str]) -> str:
    """The number makes it unique, and keeps it from being the name of a device on Windows."""
    words = re.findall(r"[a-z0-9]+(?:\.[a-z0-9]+)*", " ".join(values).lower())
    return "-".join([f"{number:02}", *words])[:_LONGEST_NAME].rstrip("-.")

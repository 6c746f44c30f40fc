"""railtoolkit's running paths. Version 2022.05 writes rows as arrays, and 2024.07 as objects."""

from typing import Annotated, Final, Self

from pydantic import AfterValidator, Field, model_validator

from libfiles.names import find_name
from libfiles.reading import Document
from pathnet.importers.foreign import Foreign, require_in_order, unused_keys
from pathnet.importers.line import ImportedLine, ImportedSite, Posted
from pathnet.route import Position, Speed

VERSIONS: Final = ("2022.05", "2024.07")


def _not_newer(version: str) -> str:
    if version > VERSIONS[-1]:
        raise ValueError(f"this is version {version}; railsim reads {' and '.join(VERSIONS)}")
    return version


Version = Annotated[str, AfterValidator(_not_newer)]


class PathSection(Foreign):
    position: Position
    speed: Speed | None = None
    resistance: float | None = Field(default=None, ge=-200, le=200)

    @model_validator(mode="before")
    @classmethod
    def _from_array(cls, row: object) -> object:
        if not isinstance(row, list):
            return row
        if len(row) != 3:
            raise ValueError(f"found {len(row)} values, expected position, speed and resistance")
        return dict(zip(cls.model_fields, row, strict=True))


class RunningPath(Foreign):
    id: str
    name: str = ""
    description: str = ""
    characteristic_sections: list[PathSection] = Field(min_length=2)

    @model_validator(mode="after")
    def _can_be_driven(self) -> Self:
        require_in_order([section.position for section in self.characteristic_sections], True)
        if self.characteristic_sections[0].speed is None:
            raise ValueError("the first of characteristic_sections needs a speed")
        return self


class PathFile(Foreign):
    schema_version: Version
    paths: list[RunningPath] = Field(min_length=1)


def read_path(document: Document, path_id: str | None) -> ImportedLine:
    file = document.validate(PathFile)
    paths = file.paths
    ids = [path.id for path in paths]
    path = paths[0 if path_id is None else find_name(path_id, ids, "path", document.path)]
    rows = path.characteristic_sections
    assumed = ["A station at each end. The path's resistance is taken to be all gradient."]
    if rows[-1].position < rows[0].position:
        rows = [r.model_copy(update={"position": rows[0].position - r.position}) for r in rows]
        assumed.append(
            "The path's positions fall. It is driven from the first row, and positions count from "
            "there. To sort the rows instead, as TrainRuns.jl does, write them in rising order."
        )
    from_m, to_m = rows[0].position, rows[-1].position
    line = ImportedLine(
        path.name if 0 < len(path.name) <= 40 else path.id,
        from_m,
        to_m,
        [Posted(row.position, row.speed, row.speed) for row in rows if row.speed is not None],
        [ImportedSite(from_m, "Start"), ImportedSite(to_m, "End")],
        [(from_m, 0.0), *((r.position, r.resistance) for r in rows if r.resistance is not None)],
        assumed=[*assumed, *unused_keys(document.data, file)],
    )
    if path_id is None and len(paths) > 1:
        line.assumed.append(f"The first of {len(paths)} paths, {path.id!r}; --trip picks another.")
    return line

"""All of an import's files, opened."""

from dataclasses import dataclass
from pathlib import Path

from lanewise.errors import StudyError
from lanewise.ingest.files.layers import Layer, OsmFile
from lanewise.ingest.files.opening import open_layer, open_table
from lanewise.ingest.options import INPUTS, FilePath, Files, Options


@dataclass(frozen=True)
class Inputs:
    streets: Layer | OsmFile
    zones: list[Layer]
    boundary: Layer | None
    signals: Layer | None
    projects: Layer | None

    @property
    def layers(self) -> list[Layer]:
        opened = (self.streets, *self.zones, self.boundary, self.signals, self.projects)
        return [layer for layer in opened if isinstance(layer, Layer)]


def open_inputs(files: Files, options: Options, scratch: Path) -> Inputs:
    names = [Path(path).name for _, path in files.list_paths()]
    for key in (*options.columns, *options.crs, *options.layers):
        if key not in (*INPUTS, *names, "any"):
            raise StudyError(
                f"An option is given for '{key}', which is not one of: "
                f"{', '.join((*INPUTS, *names))}."
            )

    def open_optional(path: FilePath | None, role: str) -> Layer | None:
        return None if path is None else open_table(path, role, options, scratch)

    return Inputs(
        open_layer(files.streets, "streets", options, scratch),
        [open_table(path, "zones", options, scratch) for path in files.zones],
        open_optional(files.boundary, "boundary"),
        open_optional(files.signals, "signals"),
        open_optional(files.projects, "projects"),
    )

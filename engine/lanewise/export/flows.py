"""Flows alone, as a file in the format that its suffix names."""

import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from lanewise.analysis.demand import Flows
from lanewise.export import formats
from lanewise.export.exports import check_path, save_file
from lanewise.export.fields import FIELDS
from lanewise.study.settings import read_credits
from lanewise.writing import scratch_folder


def write_geojson(flows: Flows, most: int | None = None) -> bytes:
    """The `most` busiest streets, or all, with where the figures come from as `demand`."""
    table = flows.tabulate()
    about = {
        "type": "FeatureCollection",
        "sentence": flows.sentence,
        "km_today": flows.km_today,
        "km_planned": flows.km_planned,
        "demand": asdict(flows.basis),
        "street_count": len(table),
        "credits": read_credits(flows.study.settings.extra),
    }
    features = formats.list_features(table[:most])
    return json.dumps({**about, "features": features}, ensure_ascii=False).encode()


def write_geopackage(flows: Flows) -> bytes:
    with scratch_folder("The GeoPackage") as scratch:
        path = scratch / "flows.gpkg"
        formats.write_layer(path, flows.tabulate(), "MultiLineString", layer="flows", driver="GPKG")
        return path.read_bytes()


def write_workbook(flows: Flows) -> bytes:
    notes = flows.sentence, *flows.basis.sentences, *read_credits(flows.study.settings.extra)
    fields = [(field.name, field.meaning) for field in FIELDS["flows"]]
    return formats.encode_workbook(
        {
            "flows": flows.tabulate(),
            "summary": pd.DataFrame({"text": notes}),
            "fields": pd.DataFrame(fields, columns=["field", "meaning"]),
        }
    )


WRITERS: dict[str, Callable[[Flows], bytes]] = {
    ".gpkg": write_geopackage,
    ".geojson": write_geojson,
    ".csv": lambda flows: formats.encode_csv(flows.tabulate()),
    ".xlsx": write_workbook,
}


def export_flows(flows: Flows, path: Path) -> None:
    """The file is replaced whole or not at all."""
    check_path(path, WRITERS)
    save_file(path, WRITERS[path.suffix.lower()](flows), "The flows")

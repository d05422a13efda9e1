"""Heights go in by upload, through the database, and out as tiles, facts and profiles."""

import io

import numpy as np
import pandas as pd
import pytest

import lanewise
from lanewise_backend.api.transfer.archives import read_upload
from tests.backend.api.data.test_imports import embedded, finish, upload
from tests.backend.steps import call
from tests.ingest import maps
from tests.ingest.heights.rasters import write_raster


@pytest.mark.slow
@embedded
def test_heights_are_imported_stored_and_shown(client, sessions, tmp_path):
    decode = pytest.importorskip("mapbox_vector_tile").decode
    ways = [([(0, 0), (400, 0)], maps.QUIET), ([(400, 0), (400, 300)], maps.PATH)]
    streets = maps.write_osm(tmp_path / "town.osm", ways)
    zones = maps.write_zones(tmp_path / "zones.csv", [(0, 0), (400, 300)])
    raster = write_raster(
        tmp_path / "dem.tif", lambda x, y: 50 + 0.065 * x, box=(-50, -50, 450, 350)
    )
    ids = [upload(client, path) for path in (streets, zones, raster)]
    assert call(client, f"/uploads/{ids[2]}/preview", input="elevation")["kind"] == "heights"
    ended = finish(client, sessions, streets=ids[0], zones=ids[1:2], elevation=ids[2:])
    study = f"/studies/{ended['study_id']}"

    assert client.get(study).json()["km_by_gradient"] == [0.3, 0, 0.4, 0]
    features = decode(client.get(f"{study}/tiles/10/537/347.mvt").content)["streets"]["features"]
    assert {feature["properties"]["gradient"] for feature in features} == {0, 6}

    route = call(client, f"{study}/explain/route", origin="z1", destination="z0")["today"][
        "profile"
    ]
    along, heights = np.array(route["points"]).T
    assert heights == pytest.approx(76 - 0.065 * np.maximum(along - 300, 0), abs=0.02)
    assert [route["climb"], route["descent"]] == pytest.approx([0, 26], abs=0.02)
    assert route["gradient"] == pytest.approx(26 / 7, abs=0.01)

    zipped = io.BytesIO(client.get(f"{study}/download").content)
    stored = read_upload([("study.zip", zipped)], max_bytes=10**8)
    direct = lanewise.import_study(streets, zones, elevation=raster)
    pd.testing.assert_frame_equal(stored.link_facts, direct.link_facts)
    assert lanewise.find_route(stored, "z0", "z1").today.profile.climb == pytest.approx(26, 0.001)

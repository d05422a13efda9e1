"""With no room to write, the error says what and where, and no file is left half written."""

import bz2
import gzip
import io
import subprocess
import tempfile
import zipfile

import numpy as np
import pyogrio
import pytest

import lanewise
from lanewise.errors import DiskFullError
from lanewise.export.exports import FORMATS, export_plan
from tests.backend.towns import make_village, zip_files
from tests.limits import limit_file_size
from tests.services import LANEWISE

STREETS = b"lts,wkt\n" + b'1,"LINESTRING (10 50, 10.01 50)"\n' * 200


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.iterdir())


def read_tree(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("is_new", [True, False])
def test_a_study_is_saved_whole_or_not_at_all(tmp_path, is_new):
    folder, town = tmp_path / "city", lanewise.make_demo_town(blocks=6)
    if not is_new:
        lanewise.save(make_village(), folder)
    before = read_tree(tmp_path)
    with pytest.raises(OSError) as caught, limit_file_size(500):
        lanewise.save(town, folder)
    assert str(caught.value).startswith(f"The study could not be written to {folder}: ")
    assert read_tree(tmp_path) == before


@pytest.mark.parametrize("suffix", [known.suffix for known in FORMATS.values()])
def test_an_export_keeps_the_older_file(tmp_path, scratch, suffix):
    village, file = make_village(), tmp_path / f"plan{suffix}"
    export_plan(village, lanewise.Plan(("P",)), file)
    older = file.read_bytes()
    with pytest.raises(DiskFullError, match="could not be written") as caught, limit_file_size(60):
        export_plan(village, lanewise.Plan(("P", "Q")), file)
    assert str(scratch if suffix in (".gpkg", ".zip") else file) in str(caught.value)
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], older)


def list_parts(file):
    if file.suffix == ".zip":
        with zipfile.ZipFile(io.BytesIO(file.read_bytes())) as archive:
            return {part.filename: part.file_size for part in archive.infolist()}
    layers = (pyogrio.read_info(file, layer=name) for name, _ in pyogrio.list_layers(file))
    return [(each["layer_name"], each["features"], each["capabilities"]) for each in layers]


@pytest.mark.parametrize(("suffix", "least"), [(".gpkg", 0.55), (".zip", 0.03)])
def test_a_gis_file_is_never_cut_short_in_silence(tmp_path, suffix, least):
    village, plan, file = make_village(), lanewise.Plan(("P", "Q")), tmp_path / f"plan{suffix}"
    export_plan(village, plan, file)
    whole, refused = list_parts(file), 0
    limits = np.geomspace(least, 1.2, 9) * file.stat().st_size
    for limit in map(int, limits):
        try:
            with limit_file_size(limit):
                export_plan(village, plan, file)
        except DiskFullError:
            refused += 1
        assert list_parts(file) == whole, limit
    assert 0 < refused < len(limits)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("streets.csv.gz", gzip.compress(STREETS)),
        ("streets.csv.bz2", bz2.compress(STREETS)),
        ("streets.zip", zip_files({"streets.csv": STREETS})),
    ],
    ids=["gz", "bz2", "zip"],
)
def test_an_import_does_not_blame_its_input(tmp_path, scratch, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(DiskFullError) as caught, limit_file_size(1000):
        lanewise.import_study(tmp_path / name)
    assert f"could not be written to the temporary folder {scratch}" in str(caught.value)
    assert "TMPDIR" in str(caught.value)


def test_the_command_says_one_sentence_when_its_output_has_no_room(tmp_path):
    resource = pytest.importorskip("resource")
    lanewise.save(make_village(), tmp_path / "village")
    with (tmp_path / "score.json").open("wb") as output:
        done = subprocess.run(
            [LANEWISE[0], "-B", *LANEWISE[1:], "score", tmp_path / "village", "--json"],
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)),
        )
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("Error: The output could not be written to st")

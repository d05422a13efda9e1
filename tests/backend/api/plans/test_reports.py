"""The report's formats and its letterhead, through the REST API."""

import io
import json
import zipfile
from base64 import b64encode

from tests.backend.steps import ONE_DATABASE, call, upload
from tests.export.report.reading import make_svg, read_text, squeeze
from tests.proposals.towns import make_grid_town


def put_logo(client, town, content):
    return client.put(f"{town}/letterhead/logo", files={"file": ("crest.svg", content)})


def load(client, bundle):
    return client.post("/studies", files={"files": ("bundle.zip", bundle)})


@ONE_DATABASE
def test_a_report_has_the_letterhead_and_the_other_scenarios(client):
    town = upload(client, make_grid_town())
    ours, theirs = (
        call(client, f"{town}/scenarios", name=name, projects=[project])["id"]
        for name, project in (("Łąka", "S"), ("Theirs", "N"))
    )
    client.put(f"{town}/letterhead", json={"city": " Gridton "})
    path = f"{town}/scenarios/{ours}/report"
    reply = client.get(path, params={"format": "pdf", "compare": [theirs, ours]})
    assert reply.headers["content-type"] == "application/pdf"
    assert reply.headers["content-disposition"].endswith("''%C5%81%C4%85ka.pdf")
    text = read_text(reply.content, "pdf")
    assert all(squeeze(words) in text for words in ("Gridton", "Łąka (this plan)", "Theirs"))
    other = upload(client, make_grid_town(name="Other"))
    foreign = call(client, f"{other}/scenarios", projects=["S"])["id"]
    assert client.get(path, params={"compare": foreign}).status_code == 404


@ONE_DATABASE
def test_the_letterhead_is_checked_and_survives_a_bundle(client):
    town = upload(client, make_grid_town())
    assert client.get(f"{town}/letterhead").json() == {"city": "", "logo": None}
    client.put(f"{town}/letterhead", json={"city": "Gridton"})
    kept = put_logo(client, town, make_svg()).json()
    refused = put_logo(client, town, script := make_svg("<script/>"))
    assert refused.status_code == 422 and "crest.svg" in refused.json()["detail"]
    assert client.get(f"{town}/letterhead").json() == kept
    assert client.get(f"{town}/letterhead/logo").content.startswith(b"\x89PNG")

    bundle, altered = client.get(f"{town}/bundle").content, io.BytesIO()
    client.delete(town)
    with zipfile.ZipFile(io.BytesIO(bundle)) as given, zipfile.ZipFile(altered, "w") as made:
        files = {name: given.read(name) for name in given.namelist()}
        work = json.loads(files["workbench.json"])
        work["letterhead"]["logo"] = b64encode(script).decode()
        for name, content in (files | {"workbench.json": json.dumps(work)}).items():
            made.writestr(name, content)
    assert "The logo in workbench.json" in load(client, altered.getvalue()).json()["detail"]
    town = f"/studies/{load(client, bundle).json()['id']}"
    assert client.get(f"{town}/letterhead").json() == kept
    client.delete(f"{town}/letterhead/logo")
    assert client.get(f"{town}/letterhead").json() == {"city": "Gridton", "logo": None}

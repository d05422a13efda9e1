"""`python -m tests.server.make_release` stores this release's data for later releases to open.

Run it once for each release, and never change or delete an earlier release's folder. It needs
PostGIS, and an up-to-date tests/surface.txt, which it keeps too. The password and keys in the files
are for these files alone.
"""

import gzip
import io
import json
import re
import shutil
import subprocess
import tomllib
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from lanewise_backend.config import read_config
from lanewise_backend.store import backups
from lanewise_backend.store.database import connect
from tests.backend.working import work_off
from tests.server.office import create, furnish, open_office
from tests.server.release_town import fill_town, make_town, zip_town
from tests.services import Postgres, find_postgres_programs, make_env

RELEASES = Path(__file__).with_name("releases")
ROOT = Path(__file__).parents[2]
PARTS = ("", "/scenarios", "/scenarios?deleted=true", "/curves", "/areas", "/sharing", "/jobs")
LAYERS = ("/projects", "/zones")


def fill(office):
    """Make one of everything that is stored. Return the owner's client, and the keys."""
    owner = office.add("owner", is_admin=True)
    office.add("colleague")
    ids = furnish(owner, office.sessions)
    study = f"/studies/{ids['study_id']}"
    planned = f"{study}/scenarios/{ids['scenario_id']}"
    edits = [
        {"kind": "path", "points": [[10, 50], [10.01, 49.99], [10.03, 50]], "name": "Towpath"},
        {"kind": "stress", "links": ["ab"], "lts": 2},
        {"kind": "cost", "project": "P", "cost": 1.5},
    ]
    drawn = {"name": "Zoë's idea", "notes": "Two\nlines", "projects": ["P"], "signals": ["d"]}
    create(owner, f"{study}/scenarios", json={**drawn, "edits": edits, "settings": {"minutes": 7}})
    create(owner, f"{planned}/phases", json={"budgets": [2, 3], "first_year": 2030})
    create(owner, f"{planned}/no-regret", json={"iterations": 1, "seeds": 1, "minutes": [7, 30]})
    binned = create(owner, f"{planned}/copy", json={"name": "Binned"})["id"]
    owner.delete(f"{study}/scenarios/{binned}").raise_for_status()
    owner.put(f"{study}/sharing/members/colleague", json={"role": "editor"}).raise_for_status()
    work_off(office.sessions)
    token = create(owner, "/tokens", json={"name": "Kept"})["key"]
    return owner, {"study": study, "token": token, "link": ids["link_key"]}


def read_files(client, study):
    with zipfile.ZipFile(io.BytesIO(client.get(f"{study}/download").content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def read_everything(client, study, more=()):
    paths = ["/users", "/tokens", *more, *(study + part for part in PARTS + LAYERS)]
    paths += [f"{study}/areas/{areas['id']}" for areas in client.get(f"{study}/areas").json()]
    return {path: client.get(path).raise_for_status().json() for path in paths}


def dump_postgis(backup, scratch):
    postgres = Postgres(scratch, find_postgres_programs())
    postgres.start()
    try:
        url = postgres.url(postgres.add_database())
        engine = connect(read_config(env={"LANEWISE_DATABASE_URL": url}))
        backups.restore(engine, backup)
        engine.dispose()
        dump = subprocess.check_output([postgres.programs / "pg_dump", "--inserts", "-O", url])
    finally:
        postgres.stop()
    return re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", dump)  # lines that only psql reads


def main():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    folder = RELEASES / project["version"]
    folder.mkdir(parents=True)
    shutil.copyfile(ROOT / "tests" / "surface.txt", folder / "surface.txt")
    with TemporaryDirectory() as scratch, TemporaryDirectory() as for_postgres:
        backup = Path(scratch, "backup")
        with open_office(make_env(scratch)) as office:
            owner, keys = fill(office)
            (folder / "bundle.zip").write_bytes(owner.get(f"{keys['study']}/bundle").content)
            town, more = fill_town(owner, office.sessions, make_town(Path(scratch)))
            (folder / "town-bundle.zip").write_bytes(owner.get(f"{town}/bundle").content)
            shutil.copyfile(zip_town(owner, town, Path(scratch)), folder / "town.zip")
            waiting = {"name": "Waiting", "optimize": {"budget": 2, "method": "greedy"}}
            create(owner, f"{keys['study']}/scenarios", json=waiting)
            replies = read_everything(owner, keys["study"])
            expected = {**keys, "replies": replies, "files": read_files(owner, keys["study"])}
            expected["town"] = {
                "study": town,
                "replies": read_everything(owner, town, more),
                "files": read_files(owner, town),
            }
            backups.back_up(office.engine, backup)
        for name, content in [
            ("lanewise.sqlite", backup.read_bytes()),
            ("postgis.sql", dump_postgis(backup, for_postgres)),
            ("expected.json", json.dumps(expected, indent=1).encode()),
        ]:
            (folder / f"{name}.gz").write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    main()

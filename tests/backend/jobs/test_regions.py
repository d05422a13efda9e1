import pytest
from sqlalchemy import select

from lanewise_backend.store.tables import Job
from tests.backend.steps import ONE_DATABASE, call, upload
from tests.backend.working import work_off
from tests.optimize.test_regions import make_region, small_parts  # noqa: F401


@ONE_DATABASE
@pytest.mark.usefixtures("small_parts")
def test_workers_share_a_regions_parts_and_find_what_one_finds(client, sessions):
    region, results = upload(client, make_region([3, 4])), []
    for workers in (1, 2):
        made = call(client, f"{region}/scenarios", optimize={"budget": 11, "iterations": 20})
        work_off(sessions, workers=workers, sensitivity=lambda _: {}, bound=lambda _: {})
        results.append(client.get(f"{region}/scenarios/{made['id']}").json()["result"])
    alone, shared = results
    assert alone["gain"] > 0
    for key in ("projects", "gain", "cost", "details", "headline", "detour_share"):
        assert shared[key] == alone[key]
    with sessions() as session:
        parts = session.scalars(select(Job).where(Job.kind == "plan_part")).all()
    assert [part.state for part in parts] == ["done", "done"]

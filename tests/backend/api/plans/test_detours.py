from tests.backend.steps import ONE_DATABASE, call, optimize, upload
from tests.reference import make_triangle


@ONE_DATABASE
def test_results_say_how_much_of_their_gain_is_long_detours(client, sessions):
    study, lane = upload(client, make_triangle(10, 20)), {"projects": ["lane"]}
    assert optimize(client, sessions, study, budget=1)["result"]["detour_share"] == 1
    assert call(client, f"{study}/scenarios", **lane)["result"]["detour_share"] == 1
    assert call(client, f"{study}/score", **lane, detour_share=True)["detour_share"] == 1
    assert call(client, f"{study}/score", **lane)["detour_share"] is None

    limited = {**lane, "settings": {"detour": 1.25}}
    assert call(client, f"{study}/score", **limited)["gain"] == 0
    route = call(client, f"{study}/explain/route", **limited, origin="home", destination="work")
    assert route["planned"]["too_roundabout"]
    refused = client.post(f"{study}/score", json={"settings": {"detour": 2, "measure": "utility"}})
    assert (refused.status_code, "no detour limit" in refused.text) == (422, True)

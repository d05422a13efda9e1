import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser.steps import check_accessibility, open_demo_town, start_plan
from tests.browser.stored import call, locate_in_api

pytestmark = pytest.mark.xdist_group("browser")


def list_options(field):
    return field.locator("option").evaluate_all("options => options.map((one) => one.value)")


@pytest.mark.slow
def test_a_sampled_model_is_set_up_run_and_explained(page, app):
    open_demo_town(page, app)
    page.get_by_text("Advanced settings").click()
    method, sampler = page.get_by_label("Method", exact=True), page.get_by_label("Trips to sample")
    features = page.get_by_label("Compare trips by")
    expect(sampler).to_have_count(0)
    method.select_option("regression")
    page.get_by_label("Loss limit").fill("0.2")  # which kNN must not send
    method.select_option("knn")
    assert list_options(sampler) == list(lanewise.SAMPLERS)
    assert list_options(features) == list(lanewise.FEATURES)
    page.get_by_label("Counted in").select_option("percent")
    page.get_by_label("Sample size").fill("0.5")
    sampler.select_option("wasserstein")
    features.select_option("geometric")
    page.get_by_label("Neighbours (k)").fill("1")
    page.get_by_label("Solver").scroll_into_view_if_needed()
    check_accessibility(page)

    page.get_by_label("Search for up to").fill("1")
    start_plan(page, 3)
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    saved = call("GET", locate_in_api(page))
    details = saved["result"]["details"]
    assert details["sample"] == round(0.005 * details["followers"])
    assert (details["sampler"], details["features"]) == ("wasserstein", "geometric")
    page.get_by_text("The sample behind this plan").click()
    expect(page.get_by_role("definition").filter(has_text="Wasserstein")).to_be_visible()
    caveat = page.get_by_text("This rests on an estimated Lipschitz constant")
    caveat.scroll_into_view_if_needed()
    expect(caveat).to_be_visible()
    check_accessibility(page)

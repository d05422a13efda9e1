import pytest
from playwright.sync_api import expect

from tests.browser.steps import check_accessibility, choose_files, download, find_region
from tests.export.report.reading import make_svg, read_text

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_one_click_gives_the_report_which_also_reads_on_a_phone(page, study, tmp_path):
    study.save("Their idea", [])
    page.goto(f"{study.link}/scenarios/{study.save('Spring works', ['first'])}/case")
    page.reload()  # to list the scenarios that were saved behind its back
    report = find_region(page, "The report")
    expect(report.get_by_text("It compares this plan with “Their idea”.")).to_be_visible()
    report.get_by_text("What goes in it").click()
    report.get_by_label("City or council").fill("Millbrook")
    report.get_by_label("City or council").press("Enter")
    (logo := tmp_path / "logo.svg").write_bytes(make_svg())
    choose_files(page, logo, "Add a logo")
    expect(report.get_by_role("img", name="The report's logo")).to_be_visible()
    expect(report.get_by_label("Their idea")).to_be_checked()
    check_accessibility(page)
    for name, kind in (("Download the PDF", "pdf"), ("Word, to edit", "docx")):
        path = download(page, name, tmp_path)
        text = read_text(path.read_bytes(), kind)
        assert path.name == f"Spring works.{kind}"
        assert "Millbrook" in text and "Theiridea" in text

    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(page.locator("a", has_text="Open the report").evaluate("link => link.href"))
    expect(page.get_by_role("img", name="Logo of Millbrook")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    name = page.locator(".map .narrow text").first
    assert name.bounding_box()["height"] >= 11
    check_accessibility(page)

"""The manual's links lead somewhere, and its reference says what the code says."""

import re
from pathlib import Path

from docs.make_reference import FOLDER, make_pages
from lanewise_backend import config

ROOT = Path(__file__).parents[1]


def test_the_reference_is_up_to_date():
    made, stored = make_pages(), {page.name: page.read_text("utf-8") for page in FOLDER.iterdir()}
    stale = [name for name in sorted({*made, *stored}) if made.get(name) != stored.get(name)]
    assert not stale, "Write docs/reference/ again with `./run docs`."


def test_the_settings_are_those_that_the_code_reads():
    sources = [
        path for top in ("engine", "backend", "worker") for path in (ROOT / top).rglob("*.py")
    ]
    code = "".join(path.read_text("utf-8") for path in [*sources, ROOT / "docker-compose.yml"])
    read = set(re.findall(r'["{](LANEWISE_[A-Z_]+)["}:]', code))
    assert set(re.findall(r"^    (\w+):", config.__doc__, re.M)) == read


def list_anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    docs = ROOT / "docs"
    for page in [*ROOT.glob("*.md"), docs / "tutorial.ipynb", *docs.rglob("*.md")]:
        for link in set(re.findall(r"\]\((?!http)([^)]+)", page.read_text("utf-8"))):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {link}"
            assert not anchor or anchor in list_anchors(target), f"{page.name} links to {link}"

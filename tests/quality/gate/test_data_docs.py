import html
import re
from datetime import UTC, datetime

import pytest

from pipeline.datasets import DATASETS
from pipeline.quality.gate.data_docs import BatchResult, build
from pipeline.quality.gate.validator import Check

ODD_SOURCE = "<img src=x> & $5.csv"
ODD_RULE = "An old rule: <b>under</b> $5 or $limit"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data docs")
    (folder / "validations").mkdir()
    (folder / "validations" / "3.html").write_text("stale")
    checks = [
        Check("h2_ppm must be between 0 and 1,000,000 ppm", "h2_ppm", 400, 7),
        Check("transformer_id must have a value", "transformer_id", 400, 0),
        Check(ODD_RULE, "co_ppm", 400, 0),
    ]
    build([BatchResult(12, "chromatography", ODD_SOURCE, datetime.now(UTC), checks)], folder)
    return folder


def words(page):
    markup = page.read_text(encoding="utf-8").split("</style>")[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def test_pages_link_only_to_each_other(site):
    pages = list(site.rglob("*.html"))
    assert len(pages) == len(DATASETS) + 2
    for page in pages:
        markup = page.read_text(encoding="utf-8")
        assert not re.search(r"https?:|<script|<link|<img|url\(|@import", markup)
        for link in re.findall(r'href="([^"#]+)', markup):
            assert (page.parent / link).is_file()


def test_a_batch_shows_its_sums(site):
    text = words(site / "validations" / "12.html")
    assert "h2_ppm must be between 0 and 1,000,000 ppm" in text
    assert "7 unexpected values found. 1.75% of 400 total rows" in text
    assert "2 of 3" in words(site / "index.html")


def test_a_suite_shows_its_rules(site):
    assert "ended_at must not be before started_at" in words(site / "expectations/outages.html")


def test_users_text_stays_text(site):
    assert ODD_SOURCE in words(site / "index.html")
    assert f"Data asset: {ODD_SOURCE}" in words(site / "validations" / "12.html")
    assert ODD_RULE in words(site / "validations" / "12.html")

"""Reports as a real browser shows them, with no network."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import tescli

BROWSERS = ("chromium", "chromium-browser", "chromium-headless-shell", "google-chrome")
DESKTOP, PHONE = 1200, 375
FIRST_SCREEN = 700


def sizing():
    return tescli.size(tescli.example("factory"), power="500 kW", duration="8 h", above=200)


REPORTS = {
    "run": (lambda: tescli.run(tescli.example("starter")), "round trip"),
    "sizing": (sizing, "build 588 modules"),
    "heat plant": (lambda: tescli.run(tescli.example("factory-year")), "of a demand of"),
    "fit": (lambda: tescli.fit(tescli.example("rig")), "conductivity"),
    "validation": (lambda: tescli.validate(tescli.example("rig")), "fails"),
}


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium or Chrome is on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_opens_with_its_answer(name, browser, tmp_path):
    make, words = REPORTS[name]
    address = (make().save(tmp_path / "out", report=True) / "report.html").as_uri()
    for width in (DESKTOP, PHONE):
        page = browser.new_page(offline=True, viewport={"width": width, "height": FIRST_SCREEN})
        problems, requests = [], []
        page.on("console", problems.append)
        page.on("pageerror", problems.append)
        page.on("request", requests.append)
        page.goto(address)

        assert words in page.inner_text(".answer")
        order = (
            ".answer",
            ".headlines",
            "[alt='Plot: drawing']:visible",
            "img:visible >> nth=-1",
            "details",
        )
        tops = [page.locator(part).first.bounding_box()["y"] for part in order]
        assert tops == sorted(set(tops)) and tops[1] < FIRST_SCREEN
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 400)")
        assert not page.locator("table").first.is_visible()

        assert page.locator("img.phone").first.is_visible() == (width == PHONE)

        assert page.pdf().startswith(b"%PDF")
        assert page.locator("table").first.is_visible()  # printing unfolds the details
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not problems
        assert [each.url for each in requests if not each.url.startswith("data:")] == [address]
        page.close()

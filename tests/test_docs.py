"""Every `tes` command and Python example in the docs runs, page by page, in an empty folder."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import tomli

from docs import reference
from docs.reference.keys import anchor
from tescli.kinds.json_schema import case_schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_works_as_written(page, tes, tmp_path):
    printed = ""
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True)
        # The CI script runs make, and the packaging test installs.
        assert program in ("tes", "make", "pip", "python", "source")
        if program == "tes":
            printed += tes(*words, status=int("# exits 1" in line)).stdout
    for script in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    for text in blocks(page, "toml"):
        assert tomli.loads(text)
    for line in "".join(blocks(page, "text")).splitlines():
        assert " ".join(line.split()) in " ".join(printed.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_cell_is_empty(page):
    text = page.read_text("utf-8")
    for target, place in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if place:
            assert place in map(anchor, re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8")))
    assert not re.findall(r"(?m)^.*\| *\|.*", text)


def test_the_tutorial_overwrites_nothing_of_the_readme():
    first, second = (
        set(re.findall(r"tes new (\S+) --from", (ROOT / name).read_text("utf-8")))
        for name in ("README.md", "docs/tutorial.md")
    )
    assert first and second and not first & second


def test_every_key_is_in_the_manual():
    words = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "keys.md").read_text("utf-8")))
    keys = {key for table in case_schema()["$defs"].values() for key in table.get("properties", ())}
    assert keys <= words


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_reference_pages_are_current(name):
    written = (ROOT / "docs" / name).read_text("utf-8")
    assert written == reference.PAGES[name](), "run: python -m docs.reference"

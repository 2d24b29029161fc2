"""What Sphinx does not see: the README's links, and whether the reference follows the code."""

import re

import pytest

from analysis.result_types import Results
from manual.pages import generated_pages
from tests.servers import ROOT


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_of_the_readme_leads_to_a_file_and_a_heading():
    readme = ROOT / "README.md"
    link = r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)'
    for file, anchor in re.findall(link, readme.read_text("utf-8")):
        target = ROOT / file if file else readme
        assert target.exists(), file
        assert not anchor or anchor in anchors_in(target), f"{file}#{anchor}"


def test_the_generated_pages_follow_the_code():
    if stale := [name for name, text in generated_pages().items() if text != text_of(name)]:
        pytest.fail(f"Out of date: {', '.join(stale)}. Run `./run docs`, and commit the changes.")


def test_every_key_of_the_results_is_described():
    keys = Results.__annotations__.keys() - {"is_printed"}  # which is never stored
    assert [key for key in keys if f"`{key}`" not in text_of("results.md")] == []

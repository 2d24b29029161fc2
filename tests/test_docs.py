"""The manual's links lead somewhere, and its lists are whole."""

import re

import pytest
from django.core.management import get_commands

from survey.studyfile.schema import Protocol
from tests.servers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_in(target), f"{file}#{anchor}"


def test_the_reference_names_every_command():
    ours = ("chordjury", "analysis", "survey", "harmonizers")
    commands = [name for name, app in get_commands().items() if app in ours]
    assert [name for name in commands if f"`{name} " not in text_of("reference.md")] == []


def test_every_key_of_a_study_file_is_explained():
    manual = "".join(map(text_of, ("studies.md", "recruiting.md")))
    assert [key for key in Protocol.model_fields if not re.search(rf"`\[?{key}\b", manual)] == []

"""The admin rewords other modules' messages by their exact text, so the two must stay in step."""

import ast
import re

import pytest

from survey.recruiting import NO_CONTACT
from survey.studyfile.defaults import MELODY
from survey.templatetags.form_words import PHRASES, in_form_words
from tests.servers import ROOT

SOURCES = ("survey/stimuli", "survey/studyfile", "harmonizers/folder_scan")


def texts_in(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.JoinedStr):
            yield "".join(map(filled_in, node.values))


def filled_in(part):
    if isinstance(part, ast.Constant):
        return part.value
    return MELODY if ast.unparse(part.value) == "MELODY" else "…"


@pytest.fixture(scope="module")
def messages():
    files = [path for folder in SOURCES for path in (ROOT / folder).glob("*.py")]
    return [NO_CONTACT, *(text for path in files for text in texts_in(path))]


def test_every_phrase_is_still_part_of_a_message(messages):
    assert [phrase for phrase in PHRASES if not any(phrase in text for text in messages)] == []


def test_no_field_brings_a_second_article_into_its_sentence(messages):
    doubled = re.compile(r"\b(an?|the|these|other|no|its|your) the\b", re.I)
    reworded = [in_form_words(text) for text in messages if in_form_words(text) != text]
    assert len(reworded) > len(PHRASES)
    assert [text for text in reworded if doubled.search(text)] == []


def test_a_missing_contact_sends_no_admin_to_a_terminal():
    assert not re.search("study file|create_study|`", in_form_words(NO_CONTACT))

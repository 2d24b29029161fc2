import re

import pytest

from survey.templatetags.page_filters import markdown
from tests.studies import make_study
from tests.visitors import Visitor


def test_markdown_keeps_formatting_and_nothing_that_runs_or_loads():
    html = markdown(
        "# Top\n**bold** [ok](https://example.org) [bad](javascript:alert(1))\n"
        "<script>alert(1)</script> ![x](https://example.org/x.png)"
    )
    assert set(re.findall(r"<(\w+)", html)) == {"h2", "p", "strong", "a"}
    assert 'href="javascript' not in html


@pytest.mark.django_db
def test_the_study_files_words_reach_the_pages_as_text():
    make_study(
        title="<i>Ours</i>",
        instructions="Be *brave*",
        consent="We keep {{ this }}",
        debrief="It was a test",
        contact="lab@example.org <script>",
        criteria=[{"name": "groove", "label": "R&B <feel>", "low": "Stiff"}],
    )
    visitor = Visitor()
    welcome = visitor.get("/s/pilot/").text
    for expected in ("&lt;i&gt;Ours", "<em>brave</em>", "mailto:lab@example.org", "&lt;script"):
        assert expected in welcome
    assert "We keep {{ this }}" in visitor.open_consent().text
    trial = visitor.reach("trial-1")
    assert "R&amp;B &lt;feel&gt;" in trial.text
    assert set(trial.required) == {"winner_groove"}
    assert "It was a test" in visitor.go_to("thanks").text


@pytest.mark.django_db
@pytest.mark.parametrize(
    "keys",
    [
        {"preference": "graded"},
        {"task": "rate", "criteria": [{"name": "x", "label": "X", "scale": [0, 100]}]},
        {"task": "rank", "show_score": True},
        {"task": "label", "references": []},
    ],
)
def test_every_word_on_every_page_is_translated(keys):
    make_study(language="ja", headphone_check=True, completion_code="1", **keys)
    visitor = Visitor()
    pages = [visitor.get("/s/pilot/"), visitor.open_consent(), visitor.submit()]
    pages += [visitor.submit() for _ in range(6)]
    pages += [visitor.get(visitor.page.links[-1]), visitor.submit()]
    for page in pages:
        assert '<html lang="ja"' in page.text
        text = re.sub(r"<strong translate.*?</strong>|<[^>]*>", " ", page.text)
        assert set(re.findall(r"[A-Za-z]{2,}|\*", text)) <= {"IP", "Cookie", "iPhone"}
        assert not re.findall(r'(?:aria-label|alt)="[A-Za-z]{2,}', page.text)

import re

import pytest
from django.utils.translation import trans_real

from survey.templatetags.prose import markdown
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
def test_every_word_on_every_page_can_be_translated(monkeypatch, keys):
    catalog = trans_real.translation("eo")
    monkeypatch.setattr(catalog, "gettext", lambda text: "⊙")
    monkeypatch.setattr(catalog, "ngettext", lambda one, many, count: "⊙")
    make_study(language="eo", headphone_check=True, completion_code="1", **keys)
    visitor = Visitor()
    pages = [visitor.get("/s/pilot/"), visitor.open_consent(), visitor.submit()]
    pages += [visitor.submit() for _ in range(6)]
    pages += [visitor.get(visitor.page.links[-1]), visitor.submit()]
    for page in pages:
        assert '<html lang="eo"' in page.text
        assert not re.findall(r"[A-Za-z]{2,}", re.sub(r"<[^>]*>", " ", page.text))
        assert not re.findall(r'(?:aria-label|alt)="[A-Za-z]{2,}', page.text)

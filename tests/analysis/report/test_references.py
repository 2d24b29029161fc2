"""The methods cite what a run used and name its checks, and references.bib has those works."""

import re
from pathlib import Path

import pytest

from analysis.limits import confounds, dropout, scale_ends
from analysis.objective.written.metric import written_metrics
from analysis.report.paper.bibliography import references_bib
from analysis.report.text import credits, sentences
from analysis.report.text.citations import cited_works
from analysis.report.text.methods import material, methods
from analysis.report.text.works import WORKS
from analysis.results import analyse
from harmonizers.corpus.named_sources import CHORALES, SOURCES
from harmonizers.names import FULL_CHORD_MODELS, TRIAD_MODELS
from harmonizers.render.soundfont import BUILT_IN
from tests.analysis.small_tables import responses, votes
from tests.servers import ROOT

AUDIO = {"engine": "x", "engine_version": "1", "soundfont": BUILT_IN.name, "loudness_lufs": -20}
AUDIO |= {"melody_instrument": "Piano", "chord_instrument": "Piano"}


def keys_in(paragraphs):
    return {work.key for work in cited_works(paragraphs)}


def said_of(**provenance):
    return list(material(provenance, "one melody", 0))


def entry(key):
    return references_bib(work for work in WORKS if work.key == key)


def test_no_two_works_share_a_key_or_a_citation():
    assert len({work.key for work in WORKS}) == len(WORKS)
    for work in WORKS:
        assert cited_works([f"As {work.names} ({work.year}) have it."]) == [work]


def test_every_citation_in_our_sentences_has_its_record_and_every_record_is_cited():
    files = [
        *Path(ROOT, "analysis/report/text").glob("*.py"),
        ROOT / "harmonizers/models/origins.py",
    ]
    code = " ".join(file.read_text("utf-8") for file in files if file.name != "works.py")
    text = re.sub(r'"\s+f?"', "", code).replace("(", "")
    assert [work.key for work in WORKS if work.cited_as not in text] == []
    for work in WORKS:
        text = text.replace(work.cited_as, "")
    assert re.findall(r"\w+\.? (?:19|20)\d\d\b", text) == []


def test_the_entries_are_ascii_and_keep_their_capitals():
    assert references_bib(WORKS).isascii()
    assert r"journal = {Journal of Business \& Economic Statistics}," in entry("cameron2011")
    assert "pages = {238--249}," in entry("cameron2011")
    assert r"title = {mir\_eval: {A} transparent" in entry("raffel2014")
    assert "common {MIR} metrics}" in entry("raffel2014")
    assert "author = {{ITU-R}}," in entry("itur2015")
    assert entry("holm1979").startswith("@article{holm1979,") and "doi" not in entry("holm1979")


@pytest.mark.parametrize(
    ("origin", "keys"),
    [
        (CHORALES, {"cuthbert2010"}),
        (SOURCES["pop909"].credit, {"wang2020", "yao2026"}),
        (SOURCES["hooktheory"].credit, {"donahue2022"}),
        (SOURCES["openewld"].credit, {"simonetta2018"}),
        ("Lead sheets imported from POP909.", set()),
    ],
)
def test_a_corpus_is_cited_by_its_origin_and_not_by_its_name(origin, keys):
    corpus = {"name": "pop909", "fingerprint": "0", "origin": origin, "excerpts": {"test": 1}}
    assert keys_in(said_of(corpus=corpus)) == keys


@pytest.mark.parametrize("model", [*TRIAD_MODELS, *FULL_CHORD_MODELS])
def test_every_built_in_model_is_cited_but_not_imported_chords_of_its_name(model):
    trained = {"kind": "trained", "seed": 0, "settings": {}}
    assert keys_in(said_of(systems={model: trained}))
    assert not keys_in(said_of(systems={model: trained | {"kind": "imported"}}))


def test_the_sound_is_credited():
    assert keys_in(said := said_of(audio=AUDIO)) == {"itur2015"}
    assert "Tim Brechbill" in said[-1]
    assert "Brechbill" not in " ".join(said_of(audio=AUDIO | {"soundfont": "mine.sf2"}))


def test_only_metrics_with_a_value_are_cited():
    def cited(row):
        return keys_in(credits.metric_methods({"objective_as_written": {"systems": {"x": row}}}))

    assert {key for own in credits.METRICS.values() for key in own} <= written_metrics().keys()
    alone = {key: None if x.needs_human else 1.0 for key, x in written_metrics().items()}
    assert cited(alone) == {"yeh2021", "harte2006", "wuyang2024", "wucooijmans2024"}
    assert cited(dict.fromkeys(alone, 1.0)) - cited(alone) == {"rhyu2022", "raffel2014"}
    assert cited(dict.fromkeys(alone)) == set()


def test_the_methods_name_the_checks_that_a_table_allows():
    rows = (f"{n} {t} m{t} {'xy'[(n + t) % 2]} {1 + n % 5}" for n in range(6) for t in range(4))
    table = responses("participant trial melody system rating\n" + "\n".join(rows))
    rated = " ".join(methods(analyse(table)))
    for check in (
        "imbalance in the order of the trials or the melodies that were judged",
        "confounded with their listeners",
        "checked against the plain mean ratings,",
        "ceiling or floor",
        "depending on dropout",
    ):
        assert check in rated
    assert "imbalance" not in " ".join(methods(analyse(votes(("x", "y", 3, 2)))))
    ordered = " ".join(methods(analyse(votes(("x", "y", 3, 2), ("y", "x", 3, 2)))))
    assert "imbalance in the clips' positions within a trial." in ordered


def test_the_sentences_give_the_checks_own_thresholds():
    assert f"at {confounds.FALSE_ALARMS:.1%} over" in sentences.CONFOUNDS.done(what="")
    assert f"at {dropout.LEVEL_OF_A_DIFFERENCE:.0%} over" in sentences.WITH_THOSE_WHO_LEFT.done()
    assert scale_ends.MOST_AT_AN_END == 2 / 3 and "two thirds" in sentences.CROWDED_ENDS.done()


def test_ties_give_no_interval_from_50_to_50():
    all_tied = " ".join(analyse(votes(("x", "y", 0, 0, 400)))["findings"])
    assert "Every comparison was a tie (n = 400)" in all_tied and "50%" not in all_tied
    nearly = " ".join(analyse(votes(("x", "y", 1, 1, 400)))["findings"])
    assert "50.0% (95% interval 49.7% to 50.3%)" in nearly

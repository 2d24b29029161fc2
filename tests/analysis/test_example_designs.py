"""The examples in fixtures/designs: built, taken over HTTP, counted and analysed.

The listeners are simulated, and all prefer the systems in the order of `PLANTED`.
"""

import re
from collections import Counter, defaultdict
from datetime import timedelta
from random import Random

import pytest
from django.core.management import call_command
from django.utils import timezone

from survey.models import Participant, Study, Trial
from survey.tasks.task import Impression
from tests.analysis.commands import results_of
from tests.servers import ROOT
from tests.studies import systems_in
from tests.visitors import WebVisitor

pytestmark = pytest.mark.slow

EXAMPLES = sorted((ROOT / "fixtures" / "designs").glob("*.toml"))
PLANTED = ("original", "ours", "sevenths", "inversions", "triads", "pedal", "modal", "baseline")
LISTENERS = 12


@pytest.fixture
def unhurried(monkeypatch):
    """The server's clock, which a listener moves on in place of waiting for the clips."""
    real, passed = timezone.now, [timedelta(days=-30)]
    monkeypatch.setattr(timezone, "now", lambda: real() + passed[0])

    def wait(seconds):
        passed[0] += timedelta(seconds=seconds)

    return wait


@pytest.fixture
def rendered_once(home, tmp_path_factory):
    """The examples share their music, and a clip that exists is not made again."""
    clips = tmp_path_factory.getbasetemp() / "clips-of-designs"
    clips.mkdir(exist_ok=True)
    home.mkdir(exist_ok=True)
    try:
        (home / "audio").symlink_to(clips, target_is_directory=True)
    except OSError:  # Windows lets few users make links
        (home / "audio").mkdir()


def planted_order(study):
    return [system for system in PLANTED if system in study.protocol.systems]


def quality(study, system, levels):
    order = planted_order(study)
    step = 3 / (len(order) - 1)
    # Only a version that was made sadder sounds so. The original is the same at both levels.
    is_sadder = levels.get("emotion") == "sadder" and system != "original"
    return 1.5 - step * order.index(system) - 1.5 * is_sadder


def answers_to(trial, study, rng):
    heard = [
        Impression(system, rng.gauss(quality(study, system, trial.melody.levels), 0.3))
        for system in systems_in(trial)
    ]
    answers = {"comment": "A simulated remark."} if study.protocol.comments else {}
    for criterion in study.protocol.criteria:
        answers |= study.protocol.procedure.simulate(criterion, heard, rng)
    return answers


def take(study, link, wait, rng, goes_on, **about):
    """One visit, to its last page."""
    visitor = WebVisitor()
    page = visitor.consent(link)
    person = Participant.objects.latest("pk")
    while (step := page.hidden.get("step")) is not None:
        wait(90)
        if step == "finish" and goes_on:
            page = visitor.get(next(link for link in page.links if link.startswith(f"{page.url}?")))
        elif step.startswith("trial-"):
            trial = person.trials.get(page=step.removeprefix("trial-"))
            assert not re.search(r"\{\w+\}", page.text)
            assert visitor.session.get(page.audio[-1]).ok
            page = visitor.submit(**answers_to(trial, study, rng))
        else:
            page = visitor.submit(**about)
        assert page.status == 200, page.text
    return page


def spread(counts, among):
    return max(counts[each] for each in among) - min(counts[each] for each in among)


def check_balance(study):
    protocol = study.protocol
    required = Trial.objects.filter(number__lte=protocol.trials).exclude(answered_at=None)
    trials = [(trial, systems_in(trial)) for trial in required.select_related("melody")]
    heard = Counter(system for _, systems in trials for system in systems)
    favoured = {*protocol.shares, protocol.against}
    assert spread(heard, set(protocol.systems) - favoured) <= 1
    melodies = Counter(trial.melody.melody_name for trial, _ in trials)
    assert spread(melodies, {melody.melody_name for melody in study.melodies.all()}) <= 1
    for system in protocol.systems:
        slots = Counter(systems.index(system) for _, systems in trials if system in systems)
        assert spread(slots, range(protocol.versions)) <= 2, system
    visits = defaultdict(list)
    for trial, systems in trials:
        visits[trial.participant_id].append((trial.melody, systems))
    for visit in visits.values():
        assert len({melody.song for melody, _ in visit}) == protocol.trials
        for factor in protocol.factors:
            levels = Counter(melody.levels[factor] for melody, _ in visit)
            assert list(levels.values()) == [protocol.trials // 2] * 2
        for system, share in protocol.shares.items():
            assert sum(systems == [system] for _, systems in visit) == share * protocol.trials
        if protocol.against:
            assert all(protocol.against in systems for _, systems in visit)
    if study.melodies.exclude(sample="").exists():
        assert spread(Counter(trial.melody for trial, _ in trials), study.melodies.all()) == 0
    if study.slug == "every-pair-once":
        cells = {(trial.melody, frozenset(systems)) for trial, systems in trials}
        assert len(cells) >= 0.95 * len(trials)


def check_findings(study, results):
    order = planted_order(study)
    claims = [claim for finding in results["claims"] for claim in finding]
    comparing = ("label",) if study.protocol.task == "label" else ("choice", "rating")
    compared = {
        (claim["subject"], claim["against"])
        for claim in claims
        if claim["kind"].removesuffix("_these_melodies") in comparing
        and claim.get("label", "person") == "person"
    }
    if study.protocol.task == "label":
        shares = {name: own["person"] for name, own in results["labels"]["origin"].items()}
        compared = {
            tuple(sorted(pair, key=lambda name: -shares[name]["estimate"])) for pair in compared
        }
    assert (order[0], order[-1]) in compared, results["findings"]
    assert all(order.index(better) < order.index(worse) for better, worse in compared)
    kinds = defaultdict(list)
    for claim in claims:
        kinds[claim["kind"].removesuffix("_these_melodies")].append(claim)
    happier = {claim["system"] for claim in kinds["level"] if claim["subject"] == "happier"}
    assert happier == ({"sevenths", "triads"} if study.slug == "emotion" else set())
    assert bool(kinds["dependence"]) == (study.slug == "emotion")


def test_there_are_fifteen_and_the_manual_names_each():
    manual = (ROOT / "docs" / "designs.md").read_text("utf-8")
    assert len([path for path in EXAMPLES if f"`{path.stem}`" in manual]) == 15


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_a_design_is_balanced_and_shows_a_planted_effect(
    example, rendered_once, live_server, unhurried
):
    call_command("create_study", example, "--open")
    study, rng = Study.objects.get(), Random(0)
    link, listeners = live_server.url + study.get_absolute_url(), LISTENERS
    if cap := study.protocol.max_participants:
        listeners = cap
    if refusal := study.protocol.screened_out_url:
        assert refusal in take(study, link, unhurried, rng, False, extra_plays="No").links
    for number in range(listeners):
        last_page = take(study, link, unhurried, rng, goes_on=number % 2)
        assert ("Your score" in last_page.text) == study.protocol.feedback

    check_balance(study)
    results = results_of(study.slug)
    assert results["participants"]["analysed"] == listeners
    check_findings(study, results)

"""preregistration.md. Every sentence is made as plain text, and escaped in one place."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.db.models import Max, Min
from django.utils import timezone

from analysis.about_study import settings_of, songs_of
from analysis.answers.cleaning import rankings_to_agree_with
from analysis.answers.groups import MOST_GROUPS
from analysis.plan_defaults import USUAL_POWER, USUAL_PREFERENCE, USUAL_SPREAD
from analysis.report.printed_names import settings_as_printed
from analysis.report.text import design_methods, sentences
from analysis.report.text.citations import cited_in
from analysis.report.text.gaps import GAP, gap
from analysis.report.text.methods import material
from analysis.report.text.phrases import in_a_sentence, join_words, pool_size
from analysis.stats.planning import PlannedDesign
from analysis.stats.stopping import THRESHOLD
from analysis.study_plan import as_command, in_words, options_of, plan
from chordjury.protocol.planned_tests import PlannedTests
from harmonizers.errors import InputError, counted
from harmonizers.printed_names import printed
from harmonizers.version import VERSION
from survey.assignment.design import TrialDesign
from survey.assignment.pool import design_of, pool_of
from survey.criteria import Criterion
from survey.models import Cohort, Study, Trial
from survey.provenance import shareable
from survey.same_at_each_level import same_at_each_level
from survey.steps import GRACE_AFTER_CLOSING
from survey.studyfile.schema import Protocol
from survey.tasks.form_fields import rating_name

# Of Markdown, HTML, and GitHub's and pandoc's extensions. Within a word, "_" is text.
MARKUP = re.compile(r"[\\`*\[\]<>&|~#$^@{}]|(?<![^\W_])_|_(?![^\W_])")


class Block(NamedTuple):
    """`text` must begin with our own words, since a line's start has more markup."""

    text: str
    mark: str = ""  # such as "## " or "- "


def preregistration(study: Study) -> str:
    protocol, design, tests = study.protocol, design_of(study), planned_tests(study)
    pool = pool_size(len(design.melodies), tests.songs)
    sections = {
        "Data so far": _data_so_far(study),
        "Hypotheses": _hypotheses(tests),
        "Design": _design(study, tests),
        "Materials": [
            _paragraph(material(shareable(study.provenance), pool, protocol.seed, protocol.names))
        ],
        "Sample size": _sample_size(tests, design),
        "Stopping rule": _stopping_rule(tests),
        "Exclusions": [*_exclusions(tests), *_withdrawn_melodies(study)],
        "Tests": _tests(tests),
    }
    blocks = [Block(f"Preregistration: {protocol.title or study.slug}", "# ")]
    if warning := too_late(study):
        blocks.append(Block(warning, "> "))
    blocks.append(
        Block(
            f"chordjury {VERSION} made this document from the study '{study}' on "
            f"{timezone.now():%Y-%m-%d}. It describes the analysis that this version's "
            "run_study_analysis performs without options. The researchers fill in the passages in "
            "bold brackets."
        )
    )
    for heading, section in sections.items():
        blocks += [Block(heading, "## "), *section]
    if works := cited_in(block.text for block in blocks):
        blocks += [Block("References", "## "), *(Block(work, "- ") for work in works)]
    return "\n\n".join(block.mark + _as_markdown(block.text) for block in blocks) + "\n"


def planned_tests(study: Study) -> PlannedTests:
    same, levels = same_at_each_level(study), study.factor_levels()
    factors = {
        name: printed(same[name], study.protocol.names)
        for name in levels
        if 1 < len(levels[name]) <= MOST_GROUPS
    }
    songs = len(set(songs_of(study).values()))
    return PlannedTests(study.protocol, songs, bool(design_of(study).gaps), factors)


def too_late(study: Study) -> str:
    """Why this is no preregistration. Empty if it is one."""
    if answered := _answered(study, Cohort.REAL):
        return f"This is not a preregistration: the study already has answers from {answered}."
    return ""


def _answered(study: Study, cohort: str) -> str:
    trials = Trial.objects.filter(participant__study=study, participant__cohort=cohort)
    trials = trials.exclude(answered_at=None)
    if not (people := trials.values("participant").distinct().count()):
        return ""
    times = trials.aggregate(Min("answered_at"), Max("answered_at")).values()
    first, last = (f"{time:%Y-%m-%d}" for time in times)
    days = f"on {first}" if first == last else f"from {first} to {last}"
    return f"{counted(people, 'participant')}, given {days} (UTC)"


def _as_markdown(text: str) -> str:
    def escaped(part: str) -> str:
        return MARKUP.sub(r"\\\g<0>", part)

    pieces = GAP.split(" ".join(text.split()))
    pieces[::2] = map(escaped, pieces[::2])
    pieces[1::2] = [f"**\\[{escaped(each[1:-1])}\\]**" for each in pieces[1::2]]
    return "".join(pieces)


def _paragraph(parts: Iterable[object]) -> Block:
    return Block(" ".join(filter(None, map(str, parts))))


def _data_so_far(study: Study) -> Iterator[Block]:
    facts = [too_late(study) or "No participant has answered a trial yet."]
    if joined := study.participants.filter(cohort=Cohort.REAL).count():
        facts.append(f"Consent has been given by {counted(joined, 'participant')}.")
    if study.erased:
        facts.append(f"The data of {counted(study.erased, 'participant')} were erased.")
    if piloted := study.participants.filter(cohort=Cohort.PILOT).count():
        facts.append(
            f"A pilot had {counted(piloted, 'listener')}, whose answers are not analysed with the "
            "study's."
        )
    yield _paragraph([*facts, gap("any other data on this question that you have already seen")])


def _hypotheses(tests: PlannedTests) -> Iterator[Block]:
    yield Block(gap("the research question"))
    if (planned := tests.protocol.planned_comparison) and tests.main:
        a, b = printed((planned.a, planned.b), tests.protocol.names)
        yield Block(
            f"The planned comparison is that of {a} and {b} on "
            f"{in_a_sentence(tests.main.label)}. {gap('which you expect to be ahead, and why')}"
        )
    else:
        yield Block("No comparison of two systems is singled out in advance (planned_comparison).")
    yield Block(gap("each hypothesis, and which of the tests below decides it"))


def _design(study: Study, tests: PlannedTests) -> Iterator[Block]:
    protocol, names = study.protocol, study.protocol.names
    settings = settings_as_printed(settings_of(study), names)
    # The names may change after this is filed, and the keys cannot.
    systems = (f"{names[x]} ('{x}' in the data)" if x in names else x for x in protocol.systems)
    yield _paragraph(
        [
            f"The study has {counted(len(protocol.systems), 'system')}: {join_words(systems)}.",
            *design_methods.procedure(settings),
            f"The task is '{protocol.task}'. Each trial asks:",
        ]
    )
    lines = []
    for criterion in tests.criteria:
        words = f' ("{criterion.description}")' if criterion.description else ""
        asked = join_words(_asked(criterion, protocol))
        lines.append(f"On {in_a_sentence(criterion.label)}{words}: {asked}.")
    yield from (Block(line, "- ") for line in lines)
    about = [name.replace("_", " ") for name in protocol.standard_questions]
    about += [f'"{question.label}"' for question in protocol.first_questions]
    yield _paragraph(
        [
            *design_methods.placeholders(" ".join(lines), settings.get("factors", {})),
            f"About themselves, participants are asked: {join_words(about)}." if about else "",
            f"The pages are offered in these languages: {', '.join(protocol.languages)}.",
        ]
    )


def _asked(criterion: Criterion, protocol: Protocol) -> Iterator[str]:
    task = protocol.procedure
    if criterion.ranked:
        ways = [option.choices[task.chosen[key]] for key, option in task.options.items()]
        order = "an order of the clips" if protocol.versions > 2 else "a choice between the clips"
        yield order + "".join(f" ({way})" for way in ways)
    if criterion.labels:
        offered = (f'"{label}"' for label in criterion.labels)
        yield f"one of the labels {join_words(offered, 'or')}"
    if criterion.rated:
        low, high = criterion.scale
        names = {rating_name(criterion, slot) for slot in task.slots}
        is_required = any(x.field.required for x in task.prompts() if x.name in names)
        scale = f'from {low} ("{criterion.low}") to {high} ("{criterion.high}")'
        if criterion.points:
            scale = sentences.worded_scale(low, criterion.points)
        yield f"{'a' if is_required else 'an optional'} rating of each clip {scale}"


def _sample_size(tests: PlannedTests, design: TrialDesign) -> Iterator[Block]:
    if cap := tests.protocol.max_participants:
        yield Block(f"The study has {counted(cap, 'place')} for participants (max_participants).")
    else:
        yield Block(
            f"The number of participants is not limited. {gap('the number of participants')}"
        )
    yield from map(Block, _power(tests, design))
    yield Block(gap("who can take part, and how they are recruited and paid"))


def _power(tests: PlannedTests, trial_design: TrialDesign) -> list[str]:
    protocol = tests.protocol
    unknown = gap("how the number of participants was chosen")
    if not tests.pairs or tests.songs < 2:
        return [
            f"The power is not calculated, since that needs two systems and two songs. {unknown}"
        ]
    options = options_of(protocol, trial_design)
    command = as_command(options)
    try:
        design = PlannedDesign(preference=USUAL_PREFERENCE, spread=USUAL_SPREAD, **options)
        said = " ".join(in_words(plan(design, USUAL_POWER)))
    except InputError as error:
        return [f"For this design, {command} gives no sample size: {error} {unknown}"]
    caveats = ["The assumed effect is that command's default, not an estimate for this study."]
    if tests.main is None and design.criteria > 1:
        caveats.append("This study has no main criterion, so the first number is too low.")
    planned = protocol.planned_comparison
    against = protocol.against
    if design.is_against and against and planned and against not in (planned.a, planned.b):
        caveats.append(
            f"The planned comparison does not include {protocol.name_of(against)}, so its "
            "number is too low."
        )
    if protocol.task_options["preference"] != "forced":
        caveats.append("The calculation assumes that there are no ties (--ties).")
    return [
        f"For this design, {command} says: {said}",
        " ".join([*caveats, gap("the smallest effect that matters to you, and why")]),
    ]


def _stopping_rule(tests: PlannedTests) -> Iterator[Block]:
    protocol = tests.protocol
    if cap := protocol.max_participants:
        yield Block(
            "Nobody is admitted while the number of participants who have finished or are under "
            f"way is at least {cap:,}. A place becomes free when its holder withdraws, is excluded "
            f"by hand, or saves no page for {counted(protocol.idle_minutes, 'minute')}. Someone "
            f"who returns later may still finish, so the final number can exceed {cap:,}. Those "
            "who are excluded as too quick are not replaced. "
            + gap("the date on which you will close the study if it is not full")
        )
    else:
        yield Block(f"The study runs until it is closed by hand. {gap('when you will close it')}")
    hours = GRACE_AFTER_CLOSING.total_seconds() / 3600
    yield Block(
        "After the study closes, participants who have begun can still finish, unless they pause "
        f"for more than {hours:g} hours."
    )
    if tests.has_stopping_test and (planned := protocol.planned_comparison):
        a, b = printed((planned.a, planned.b), protocol.names)
        yield Block(
            f"The study may stop early once the e-value for {a} against {b} "
            f"reaches {THRESHOLD:g}. The e-value counts each participant's first comparison of the "
            f"two, {'in the required trials and ' * bool(protocol.optional_trials)}without ties. "
            "It is the only test that stays valid however often it is looked at. Stopping is "
            f"never automatic. {gap('whether you will stop early')}"
        )
    else:
        yield Block("The results must not decide when to stop, since no test would then be valid.")


def _withdrawn_melodies(study: Study) -> Iterator[Block]:
    if not study.withdrawn:
        return
    names = join_words([f'{name} ("{why}")' for name, why in study.withdrawn.items()])
    trials = pool_of(study).without(study.withdrawn).design.trials
    fewer = f"That leaves {counted(trials, 'trial')} for each new participant."
    yield _paragraph(
        [
            f"Withdrawn melodies are not assigned, and their answers are left out: {names}.",
            fewer * (trials < study.protocol.trials),
        ]
    )


def _exclusions(tests: PlannedTests) -> Iterator[Block]:
    protocol = tests.protocol
    yield Block("The analysis leaves out:")
    yield Block("previews, simulated participants and a pilot's listeners;", "- ")
    yield Block("those who withdraw, whose answers are erased;", "- ")
    if least := protocol.ethics.minimum_age:
        yield Block(f"those who say that they are under {least}, who cannot take part;", "- ")
    if protocol.screening_questions:
        yield Block(
            "those who are screened out, who hold no place and do not count as dropouts;", "- "
        )
    yield Block("those who do not finish;", "- ")
    if protocol.min_seconds:
        yield Block(
            f"those who take under {protocol.min_seconds:g} seconds from consent to their last "
            "required trial (the report also gives the comparisons with them);",
            "- ",
        )
    yield Block(
        f"those excluded by hand. {gap('the grounds on which you will exclude anyone')}", "- "
    )
    if protocol.headphone_check or protocol.attention_check:
        yield _paragraph(
            [
                "Failing a check excludes nobody. The report also gives the comparisons without "
                "those who failed.",
                "The attention trial's own answers enter no comparison." * protocol.attention_check,
            ]
        )
    rated, ranked = ([each.name for each in part] for part in (tests.rated, tests.ranked))
    if protocol.versions == 2 and (held := rankings_to_agree_with(rated, ranked, protocol)):
        labels = {each.name: each.label for each in tests.criteria}
        yield Block(sentences.RULE_2.planned(count="", held=sentences.held_against(held, labels)))


def _tests(tests: PlannedTests) -> Iterator[Block]:
    for heading, promises in tests.by_heading().items():
        yield Block(heading, "### ")
        yield _paragraph(promises)
    if tests.splits:
        yield Block(
            "To form groups, a scale is divided at its median. So is a numeric question with more "
            f"than {MOST_GROUPS} different answers; any other question with that many is not used."
        )
    yield Block("What depends on the answers", "### ")
    yield _paragraph(_contingencies(tests))


def _contingencies(tests: PlannedTests) -> Iterator[str]:
    yield (
        "A test, a term of a model or a kind of cluster that the answers cannot determine is left "
        "out, and the corrections cover the tests that remain."
    )
    if tests.with_wins:
        yield (
            "Estimates of wins maximise the likelihood, or the penalised likelihood of Firth "
            "(1993) where they would otherwise be infinite. Where the clips' chords are known, "
            "each objective metric is also added in turn to the model of the wins on one "
            "criterion, with the correction of Holm (1979) over the metrics on triads, and "
            "separately over those on chords as written."
        )
    yield gap("any other analysis, and which of all these are exploratory")

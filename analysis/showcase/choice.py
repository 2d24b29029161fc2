"""Which items the page shows, and the sentences that tell its readers how they were chosen."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from random import Random
from typing import NamedTuple

from analysis.showcase.options import ShowcaseOptions
from harmonizers.errors import InputError, counted, suggestion
from harmonizers.io.text import name_key
from survey.models import Cohort, PoolMelody, Presentation, Stimulus, Study
from survey.stimuli.pool import from_different_songs

# A clip may stand in several items of its melody.
ClipKey = tuple[str, str, str]


class Choice(NamedTuple):
    items: list[PoolMelody]
    sentences: list[str]


def clip_key(stimulus: Stimulus) -> ClipKey:
    return stimulus.melody.melody_name, stimulus.system, stimulus.audio


def heard_clips(study: Study) -> set[int]:
    """The stimuli of real listeners' answered trials, without practice and attention trials."""
    presented = Presentation.objects.filter(
        trial__participant__study=study,
        trial__participant__cohort=Cohort.REAL,
        trial__number__isnull=False,
        trial__answered_at__isnull=False,
    )
    return set(presented.values_list("stimulus", flat=True).distinct())


def choose(
    study: Study, items: Sequence[PoolMelody], heard: Collection[int], options: ShowcaseOptions
) -> Choice:
    """`heard` has the keys of the items that listeners judged. No answer is looked at.

    The seed is the study's own, so that nobody can draw again until the examples please.
    """
    rng, usable = Random(study.protocol.seed), defaultdict(list)
    for item in sorted(items, key=lambda item: item.name):
        if item.melody_name not in study.withdrawn:
            usable[item.melody_name].append(item)
    if options.melodies:
        names = _named(options.melodies, usable, study.withdrawn)
        how = f"The authors chose {len(names):,} of the study's {_melodies(usable)} for this page."
    elif options.examples is None or options.examples >= len(usable):
        names, how = list(usable), f"This page has every melody of the study (n = {len(usable):,})."
    else:
        names, how = _drawn(usable, heard, options.examples, study.protocol.seed)

    rows = [samples for name in names for samples in _by_levels(usable[name])]
    has_every_sample = options.examples is None and not options.melodies
    if has_every_sample:
        chosen = [item for samples in rows for item in samples]
    else:
        chosen = [rng.choice([x for x in each if x.pk in heard] or each) for each in rows]
    sentences = [how]
    if any(len(samples) > 1 for samples in rows):
        shown = "all are shown" if has_every_sample else "one was drawn at random"
        sentences.append(f"Where a system has several samples of a melody, {shown}.")
    if gone := len(study.withdrawn):
        verb = "was withdrawn from the study, and is" if gone == 1 else "were withdrawn, and are"
        sentences.append(f"Besides, {counted(gone, 'melody', 'melodies')} {verb} not shown.")
    return Choice(chosen, sentences)


def _melodies(names: Collection[str]) -> str:
    return counted(len(names), "melody", "melodies")


def _named(given: Sequence[str], usable: Collection[str], withdrawn: Collection[str]) -> list[str]:
    known = [*usable, *withdrawn]
    spelling, names = {name_key(name): name for name in known}, []
    for word in given:
        name = word if word in known else spelling.get(name_key(word))
        if name is None:
            raise InputError(f"The study has no melody '{word}'. {suggestion(word, usable)}")
        if name in withdrawn:
            raise InputError(f"The melody '{name}' was withdrawn from the study. Name another.")
        names.append(name)
    return list(dict.fromkeys(names))


def _drawn(
    usable: dict[str, list[PoolMelody]], heard: Collection[int], count: int, seed: int
) -> tuple[list[str], str]:
    """From those that listeners judged, if they are enough. A larger draw holds a smaller one."""
    judged = [name for name, items in usable.items() if any(x.pk in heard for x in items)]
    if count <= len(judged) < len(usable):
        among, source = judged, f"the {_melodies(judged)} that listeners judged"
    else:
        among, source = list(usable), f"the study's {_melodies(usable)}"
    firsts = [usable[name][0] for name in among]
    order = from_different_songs(firsts, Random(seed))
    names = sorted(item.melody_name for item in order[:count])
    songs = ", spread over their songs" * (len({item.song for item in firsts}) < len(firsts))
    subject = "The melody on this page was" if count == 1 else f"These {count:,} melodies were"
    return names, (
        f"{subject} drawn at random from {source}{songs}. The draw used the study's own seed "
        f"({seed}) and did not look at the results."
    )


def _by_levels(items: Sequence[PoolMelody]) -> Iterator[list[PoolMelody]]:
    """One melody's samples, at each combination of levels."""
    rows = defaultdict(list)
    for item in items:
        rows[tuple(sorted(item.levels.items()))].append(item)
    yield from rows.values()

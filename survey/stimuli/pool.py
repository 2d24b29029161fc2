"""Drawing a study's pool of melodies. The editor's pages import this, so it loads no NumPy."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, zip_longest
from random import Random
from typing import TypeVar

from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.music.leadsheet import LeadSheet, Note
from survey.models import PoolMelody
from survey.studyfile.schema import Protocol

Excerpt = TypeVar("Excerpt", LeadSheet, PoolMelody)


def draw_pool(corpus: Corpus, protocol: Protocol) -> list[LeadSheet]:
    """Random test melodies, all different, and no second from a song until each has given one."""
    rng = Random(protocol.seed)
    different = {_as_heard(sheet): sheet for sheet in rng.sample(corpus.test, len(corpus.test))}
    found = f"{len(different)} different test melodies"
    if len(different) < protocol.most_trials:
        trials = f"{protocol.most_trials} trials"
        if protocol.most_trials > protocol.trials:
            trials += " with the practice and optional ones"
        raise InputError(
            f"The corpus '{corpus.name}' has {found}, too few for {trials}. "
            "Import more songs, or lower `trials`."
        )
    if len(different) < protocol.melodies:
        note(
            f"Note: the study uses all {found}, which is fewer than the {protocol.melodies} that "
            "`melodies` asks for."
        )
    in_turns = from_different_songs(list(different.values()), rng)
    return sorted(in_turns[: protocol.melodies], key=lambda sheet: sheet.id)


def count_different(corpus: Corpus) -> int:
    """How many melodies `draw_pool` has to choose from."""
    return len(set(map(_as_heard, corpus.test)))


def _as_heard(sheet: LeadSheet) -> tuple[Note, ...]:
    """The same for melodies that differ only in octave, or in the silence before them."""
    notes = sheet.melody.notes
    start, _, first = notes[0] if notes else (0, 0, 0)
    octaves = first - first % 12
    return tuple(Note(onset - start, length, pitch - octaves) for onset, length, pitch in notes)


def from_different_songs(sheets: Sequence[Excerpt], rng: Random) -> list[Excerpt]:
    """Shuffled, with no second excerpt of a song until every song has given one."""
    songs = defaultdict(list)
    for sheet in rng.sample(sheets, len(sheets)):
        songs[sheet.song].append(sheet)
    return [sheet for sheet in chain.from_iterable(zip_longest(*songs.values())) if sheet]

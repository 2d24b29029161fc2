"""Which of a study's melodies its models have learned. The build finds and records them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from harmonizers.corpus.same_tunes import SongIndex, is_too_plain
from harmonizers.corpus.store import Corpus
from harmonizers.errors import some
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.models.system_files import load_record
from harmonizers.music.version import Version
from harmonizers.names import HUMAN
from survey.models import PoolMelody
from survey.provenance import Provenance


def seen_in_training(
    corpus: Corpus,
    systems: Sequence[str],
    melodies: Sequence[PoolMelody],
    leads: Mapping[str, Version],
) -> Provenance:
    """What imported chords were trained on is not known, so they are passed over."""
    records = {name: load_record(corpus, name) for name in systems if name != HUMAN}
    left_out = {name: each.left_out for name, each in records.items() if each.kind == "trained"}
    if not left_out:
        return {}
    tunes = defaultdict(set)
    for item in melodies:
        tunes[item.melody_name].add(tuple(leads[item.name].melody))
    index = SongIndex((*corpus.train, *corpus.validation))
    songs = {melody: index.songs_with(own) for melody, own in tunes.items()}
    if plain := [melody for melody, own in tunes.items() if all(map(is_too_plain, own))]:
        note(
            printable(
                "These melodies are too short or too plain to look for in the training songs: "
                f"{some(plain)}."
            )
        )
    seen = {}
    for model, unseen in left_out.items():
        learned = {melody: sorted(own.difference(unseen)) for melody, own in songs.items()}
        if any(learned.values()):
            seen[model] = {melody: own for melody, own in learned.items() if own}
    return {"seen_in_training": seen} if seen else {}

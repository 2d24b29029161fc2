"""Training without the songs that a researcher's files hold."""

from collections.abc import Collection, Sequence

from harmonizers.corpus.same_tunes import SongIndex, is_too_plain
from harmonizers.corpus.source_tunes import tunes_in
from harmonizers.corpus.store import Corpus
from harmonizers.errors import counted, some
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.leadsheet import LeadSheet


def songs_held_by(corpus: Corpus, sources: Sequence[str]) -> list[str]:
    """The training and validation songs that have a tune of these sources. Says what it found."""
    if not sources:
        return []
    index, songs = SongIndex((*corpus.train, *corpus.validation)), set[str]()
    for source in sources:
        tunes = tunes_in(source)
        found = {name: index.songs_with(own) for name, own in tunes.items()}
        own_songs = sorted(set().union(*found.values()))
        melodies = counted(len(tunes), "melody", "melodies")
        if own_songs:
            seen = sum(map(bool, found.values()))
            left = f"Leaving out {counted(len(own_songs), 'song')}: {some(own_songs, 10)}."
            note(printable(f"'{corpus.name}' has {seen:,} of the {melodies} in {source}. {left}"))
        else:
            note(printable(f"No training song matches the {melodies} in {source}."))
        if plain := [name for name in tunes if all(map(is_too_plain, tunes[name]))]:
            note(
                printable(f"These melodies are too short or too plain to look for: {some(plain)}.")
            )
        songs.update(own_songs)
    return sorted(songs)


def without_songs(sheets: Sequence[LeadSheet], songs: Collection[str]) -> tuple[LeadSheet, ...]:
    left_out = set(songs)
    return tuple(sheet for sheet in sheets if sheet.song not in left_out)

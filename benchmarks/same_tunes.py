"""How many known tunes are found in a corpus, also in disguise, and how many are found wrongly.

The rule's thresholds were chosen with all of this music in view, except OpenEWLD.
"""

from collections.abc import Callable, Iterable, Sequence
from random import Random

from benchmarks.support.corpora import BENCHMARK, imported
from benchmarks.support.measure import reference_data, report
from harmonizers.corpus.same_tunes import SongIndex, is_too_plain
from harmonizers.corpus.source_tunes import tunes_in
from harmonizers.corpus.store import Corpus
from harmonizers.music.leadsheet import Note

Tune = Sequence[Note]
CORPORA = {"POP909": BENCHMARK, "Nottingham": "nottingham", "OpenEWLD": "openewld"}
EXCERPTS = 300


def swung(tune: Tune) -> Tune:
    return [note._replace(onset=note.onset + (note.onset % 1 == 0.5) / 6) for note in tune]


def with_wrong_notes(tune: Tune) -> Tune:
    draw = Random(len(tune))
    wrong = draw.sample(range(len(tune)), round(len(tune) / 20))
    return [note._replace(pitch=note.pitch + 2 * (at in wrong)) for at, note in enumerate(tune)]


DISGUISES: dict[str, Callable[[Tune], Tune]] = {
    "in another key, with halved note values": lambda tune: [
        Note(onset / 2, length / 2, pitch + 5) for onset, length, pitch in tune
    ],
    "without their first three notes": lambda tune: tune[3:],
    "played twice": lambda tune: [
        *tune,
        *(note._replace(onset=note.onset + tune[-1].onset + tune[-1].length) for note in tune),
    ],
    "swung": swung,
    "with one note in twenty changed": with_wrong_notes,
    "only their first half": lambda tune: tune[: len(tune) // 2],
}


def report_found(name: str, index: SongIndex, melodies: Iterable[Iterable[Tune]]) -> None:
    found = [bool(index.songs_with(versions)) for versions in melodies]
    report(name, f"{sum(found)} of {len(found):,} matched")


def report_disguises(name: str, index: SongIndex, corpus: Corpus) -> None:
    sheets = Random(0).sample(corpus.train, min(EXCERPTS, len(corpus.train)))
    for disguise, change in DISGUISES.items():
        tunes = [(sheet.song, change(sheet.melody.notes)) for sheet in sheets]
        missed = [tune for song, tune in tunes if song not in index.songs_with([tune])]
        figure = f"{len(tunes) - len(missed)} of {len(tunes)} found"
        plain = sum(map(is_too_plain, missed))
        report(f"{name}, training excerpts {disguise}", f"{figure}; {plain} called too plain")


def main() -> None:
    corpora = {}
    for name, source in CORPORA.items():
        with imported(source) as corpus:
            corpora[name] = corpus
    demo = tunes_in(str(reference_data() / "outputs/accomontage2"))
    outside = {
        "AccoMontage2's folk tunes": [demo[name] for name in demo if not name.isdigit()],
        "AccoMontage2's pop songs": [demo[name] for name in demo if name.isdigit()],
        "DeepChoir's chorales": [
            *tunes_in(str(reference_data() / "outputs/deepchoir/inputs")).values()
        ],
    }
    for name, corpus in corpora.items():
        index = SongIndex((*corpus.train, *corpus.validation))
        for label, melodies in outside.items():
            report_found(f"{name}, {label}", index, melodies)
        for label, other in corpora.items():
            is_own = other is corpus
            sheets = other.test if is_own else (*other.train, *other.validation, *other.test)
            which = "its own test excerpts" if is_own else f"all excerpts of {label}"
            report_found(f"{name}, {which}", index, ([sheet.melody.notes] for sheet in sheets))
        report_disguises(name, index, corpus)


if __name__ == "__main__":
    main()

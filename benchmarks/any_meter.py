"""How many real pieces can be harmonized, and how well models of 4/4 fit jigs and waltzes.

crf-full's way of cutting such bars into steps was chosen on a sample of these tunes and of
OpenEWLD's, with a model trained on pop, so its figures are not from a blind test.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from benchmarks.support.corpora import imported
from benchmarks.support.measure import reference_data, report
from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.formats.files import entries
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.padding import written_places
from harmonizers.music.passages import whole_version
from harmonizers.music.piece import Piece
from harmonizers.music.triad_view import triad_sheet
from harmonizers.music.triads import Chord
from harmonizers.names import TRIAD_MODELS
from harmonizers.new_melodies import harmonized
from harmonizers.systems import train_models

COLLECTIONS = {"Nottingham": "nottingham/*/*.abc", "OpenEWLD": "openewld/**/*.mxl"}
MODELS = [*TRIAD_MODELS, "crf-full"]
DANCES = {"jigs": "6/8", "waltzes": "3/4"}


def harmonizable(corpus: Corpus, name: str, paths: Iterable[Path]) -> list[Piece]:
    found = [entry for path in sorted(paths) for entry in entries(path)]
    pieces = []
    for entry in found:
        with suppress(InputError):
            piece = entry.read()
            harmonized(corpus, "hmm", [whole_version(piece)], bool(piece.padding))
            pieces.append(piece)
    share = len(pieces) / len(found)
    report(f"{name}, harmonized", f"{len(pieces)} of {len(found)}", "99%", share >= 0.99)
    return pieces


def accuracy(human: Sequence[LeadSheet], given: Sequence[Sequence[Chord]]) -> str:
    same = [
        sheet.chords[place] == chords[place]
        for sheet, chords in zip(human, given, strict=True)
        for place in written_places(sheet)
    ]
    return f"{sum(same) / len(same):.1%} of {len(same):,} chords"


def report_dance(corpus: Corpus, dance: str, pieces: Sequence[Piece]) -> None:
    human = [triad_sheet(whole_version(piece)) for piece in pieces]
    # Without their chords, which would help to find the key.
    melodies = [whole_version(replace(piece, chords=())) for piece in pieces]
    tonics = [[Chord(*melody.key)] * len(melody.slots) for melody in melodies]
    report(f"{len(pieces)} {dance}, always the tonic", accuracy(human, tonics))
    for model in MODELS:
        chords = [triad_sheet(version).chords for version in harmonized(corpus, model, melodies)]
        report(f"{len(pieces)} {dance}, {model}", accuracy(human, chords))


def main() -> None:
    with imported("nottingham") as corpus:
        train_models(corpus, MODELS)
        pieces = {
            name: harmonizable(corpus, name, reference_data().glob(pattern))
            for name, pattern in COLLECTIONS.items()
        }
        with_chords = [piece for piece in pieces["Nottingham"] if piece.chords]
        for dance, meter in DANCES.items():
            tunes = [each for each in with_chords if str(whole_version(each).bars[0]) == meter]
            report_dance(corpus, dance, tunes)


if __name__ == "__main__":
    main()

"""A trained model's chords for whole pieces, in their own key and meter."""

from collections.abc import Sequence
from dataclasses import replace

from harmonizers.corpus.store import Corpus
from harmonizers.formats.one_melody import whole_sheet
from harmonizers.io.progress import note
from harmonizers.models.runner import explained, run_model
from harmonizers.models.system_files import load_record
from harmonizers.music.grid import off_grid, on_grid
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.padding import late_entry, padded_like
from harmonizers.music.piece import Piece, TimedChord
from harmonizers.music.triads import NO_CHORD, Chord
from harmonizers.symbols import Symbol
from harmonizers.systems import trained_model


def accompany(corpus: Corpus, model: str, pieces: Sequence[Piece]) -> list[LeadSheet]:
    """Each piece's melody with the chords of a model that is trained on the corpus."""
    return with_model_chords(corpus, model, [(piece, whole_sheet(piece)) for piece in pieces])


def with_model_chords(
    corpus: Corpus, name: str, music: Sequence[tuple[Piece, LeadSheet]]
) -> list[LeadSheet]:
    """Each sheet with the model's chords in place of its own."""
    model = trained_model(corpus, name)
    known_modes = {sheet.melody.key.mode for sheet in corpus.train}
    for mode in sorted({sheet.melody.key.mode for _, sheet in music} - known_modes):
        note(f"'{corpus.name}' has no training songs in {mode}, so the chords may fit badly.")
    dialect = load_record(corpus, name).dialect
    with explained(name):
        answers = run_model(name, model, [on_grid(sheet) for _, sheet in music], dialect).chords
    return [
        replace(sheet, chords=placed(piece, sheet, answer))
        for (piece, sheet), answer in zip(music, answers, strict=True)
    ]


def placed(piece: Piece, sheet: LeadSheet, answer: Sequence[Chord]) -> tuple[Chord, ...]:
    """A model's answer at the sheet's own times, and out of its padding."""
    chords, notes = off_grid(sheet, answer), sheet.melody.notes
    if piece.padding:
        return padded_like(replace(sheet, chords=(NO_CHORD,) * len(chords)), chords)
    # A file that does not mark its pickup may simply begin with a short rest.
    enters_late = notes and notes[0].onset >= sheet.meters_by_bar[0].quarters / 2
    return padded_like(sheet, chords) if enters_late else chords


def timed_chords(sheet: LeadSheet) -> list[TimedChord]:
    entry = late_entry(sheet) or 0
    return [
        TimedChord(max(slot.onset, entry), slot.end, Symbol.of_chord(chord))
        for slot, chord in zip(sheet.chord_times, sheet.chords, strict=True)
        if chord != NO_CHORD
    ]

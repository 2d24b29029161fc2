"""One melody file in, its chords out, in the melody's own key."""

from dataclasses import replace
from pathlib import Path

from harmonizers.chords import NO_CHORD
from harmonizers.corpus.store import Corpus, corpus_names, load_corpus
from harmonizers.errors import InputError
from harmonizers.formats import MIDI_SUFFIXES, MUSICXML_SUFFIXES, read_lead_sheet, write_lead_sheet
from harmonizers.io.progress import note
from harmonizers.keys import key_name, parse_key
from harmonizers.leadsheet import LeadSheet
from harmonizers.models.calling import explained, run_model
from harmonizers.models.registry import BUILT_IN
from harmonizers.names import HUMAN
from harmonizers.symbols import spell_chord
from harmonizers.systems import system_names, trained_model

BUILT_IN_CORPUS = "chorales"
AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")


def harmonize(
    path: str | Path, *, model: str | None = None, corpus: str | None = None, key: str | None = None
) -> LeadSheet:
    """The file's melody with one chord per half bar.

    `corpus` defaults to the chorales, or else the only corpus; `model` to our best one that is
    trained on it; `key`, such as "F# minor", to the key found. The model "human" keeps the file's
    own chords.
    """
    sheet = read_lead_sheet(Path(path), parse_key(key) if key else None)
    if model == HUMAN:
        if set(sheet.chords) <= {NO_CHORD}:
            note(f"{path}: the file has no chords of its own. A trained model can add some.")
        return sheet
    source = load_corpus(corpus or _default_corpus())
    name = model or _default_model(source)
    harmonizer = trained_model(source, name)
    note(f"Harmonizing with {name}, trained on {source.name}")
    _warn_of_unseen_mode(source, sheet)
    shift = sheet.melody.key.semitones_to_c
    with explained(name):
        (chords,) = run_model(name, harmonizer, [sheet.transposed(shift)])
    return replace(sheet, chords=tuple(chord.transposed(-shift) for chord in chords))


def chord_names(sheet: LeadSheet) -> list[str]:
    """The chords, spelled as in the sheet's key."""
    return [spell_chord(chord, sheet.melody.key) for chord in sheet.chords]


def as_document(sheet: LeadSheet) -> dict[str, object]:
    return {
        "key": key_name(sheet.melody.key),
        "melody": [list(note) for note in sheet.melody.notes],
        "chords": chord_names(sheet),
    }


def save(sheet: LeadSheet, path: str | Path) -> None:
    """Write MIDI, MusicXML with chord symbols, or audio, as the suffix says."""
    path = Path(path)
    check_destination(path)
    if path.suffix.lower() in AUDIO_SUFFIXES:
        from harmonizers.audio import write_audio

        write_audio(sheet, path)
    else:
        write_lead_sheet(sheet, path)


def check_destination(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a file, such as {path / 'tune.mid'}.")
    if path.suffix.lower() not in (suffixes := MIDI_SUFFIXES + MUSICXML_SUFFIXES + AUDIO_SUFFIXES):
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")


def _default_corpus() -> str:
    names = corpus_names()
    if BUILT_IN_CORPUS in names:
        return BUILT_IN_CORPUS
    if len(names) == 1:
        return names[0]
    if names:
        raise InputError(f"There are several corpora: {', '.join(names)}. Choose with --corpus.")
    raise InputError("No model is trained yet. Run: demo --no-serve")


def _default_model(corpus: Corpus) -> str:
    """Only ever one of ours: a user's code runs when it is named, not because a file exists."""
    ready = system_names(corpus)
    for name in reversed(BUILT_IN):
        if name in ready:
            return name
    raise InputError(
        f"No built-in model is trained on '{corpus.name}'. "
        f"Run train_models {corpus.name}, or name your own with --model."
    )


def _warn_of_unseen_mode(corpus: Corpus, sheet: LeadSheet) -> None:
    mode = sheet.melody.key.mode
    if all(known.melody.key.mode != mode for known in corpus.train):
        note(f"'{corpus.name}' has no training songs in {mode}, so the chords may fit badly.")

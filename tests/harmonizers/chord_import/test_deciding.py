import json
from dataclasses import replace

import numpy as np
import pytest
from django.core.management import CommandError, call_command

import harmonizers
from harmonizers.corpus.store import save_corpus
from harmonizers.systems import chords_of
from tests.harmonizers.formats.reading import abc
from tests.harmonizers.models.songs import arpeggios, chords, stored_corpus

MINOR = arpeggios(chords("Cm Fm Bb Eb Ab Bdim G Cm"), "minor", "tune")
TONES = [list(chord.tones) for chord in MINOR.chords]
SPELLINGS = [
    ("jazz", "C- F-7 Bb7 Ebmaj7 Ab Bo G7 C-"),
    ("jazz", "cm fm bb eb ab bdim g cm"),
    ("harte", "C:min F:min7/b3 Bb:7 Eb:maj Ab B:dim G:(1,3,5) C:5"),
    ("music21", "Cm Fm7 B-7 E-maj7/B- A- Bdim G7 Cm"),
    ("lower-case", "c f7 Bb Eb Ab b° G7 c"),
    ("german", "c f B Es As h° G7 c"),
    ("solfege", "Dom Fam Sib7 Mib Lab Sidim Sol7 Dom"),
    ("remi", "C_m F_m7 A#_7 D#_M7 G#_M B_/o7 G_7_B C_m"),
    ("remi", "Chord_0_m Chord_5_m Chord_10_M Chord_D#:maj Chord_8_M B_o 7_7 0_m"),
    ("roman", "i iv6 VII7 III VI viio7 V65 i"),
    ("roman", "Im IVm7 V/bIII bIII bVI #viiø7 V i64"),
]


@pytest.fixture
def run(bring, tmp_path):
    def run(given, *options, sheet=MINOR):
        path = tmp_path / "chords.json"
        path.write_text(json.dumps({"tune": given}))
        (stored,), said = bring([sheet], path, *options)
        return stored, said

    return run


@pytest.mark.parametrize(("dialect", "text"), SPELLINGS)
def test_the_dialect_is_decided_and_stated(run, dialect, text):
    stored, said = run(text.split())
    assert stored == MINOR.chords
    assert f"dialect {dialect} (" in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    "given",
    [
        TONES,
        [sorted(tones) for tones in TONES],
        [[48 + third, 60 + root, 60 + fifth] for root, third, fifth in TONES],
        [[float(pitch in tones) for pitch in range(12)] for tones in TONES],
        [["C D- D E- E F F# G Ab A Bb B".split()[tone] for tone in tones] for tones in TONES],  # noqa: SIM905
        str(TONES),
    ],
    ids=range(6),
)
def test_a_chord_may_be_a_list_of_its_notes(run, given):
    assert run(given)[0] == MINOR.chords


@pytest.mark.parametrize(
    ("text", "triads", "mode"),
    [
        ("C A- D-7 G7 E- A- B- C", "C Am Dm G Em Am Bm C", "major"),
        ("C A- B- C F E- B- C", "C Ab Bb C F Eb Bb C", "major"),
        ("C F B F C B F C", "C F Bb F C Bb F C", "major"),
        ("C F B Em C B Em C", "C F B Em C B Em C", "major"),
        ("Do Fa Do Fa Do Fa Do Do", "C F C F C F C C", "major"),
        ("I VI II V III VI VII I", "C Am Dm G Em Am Bdim C", "major"),
        ("i VI i bVI VI i V i", "Cm A Cm Ab A Cm G Cm", "minor"),
    ],
)
def test_the_melody_chooses_between_readings(run, text, triads, mode):
    assert run(text, sheet=arpeggios(chords(triads), mode, "tune"))[0] == chords(triads)


def test_badly_chosen_chords_are_not_taken_for_another_dialect(run):
    sheet = arpeggios(chords("C F G C Dm F G C"), name="tune")
    assert run(["B"] * 8, sheet=sheet)[0] == chords("B " * 8)


def test_two_readings_are_refused_until_the_option_chooses(run):
    sheet, given = arpeggios(chords("C C C C C C C C"), name="tune"), "C C B- B- C C G C"
    with pytest.raises(CommandError, match=r"'B-' is Bm .* Bb .* --dialect music21"):
        run(given, sheet=sheet)
    assert run(given, "--dialect", "music21", sheet=sheet)[0] == chords("C C Bb Bb C C G C")
    assert run(given, "--dialect", "jazz", sheet=sheet)[0] == chords("C C Bm Bm C C G C")


def test_an_unknown_chord_is_no_chord_and_is_reported(run):
    stored, said = run("C:min F:min X N Ab B:dim G:7 C:min")
    assert stored == chords("Cm Fm N.C. N.C. Ab Bdim G Cm")
    assert "X, an unknown chord" in said


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Cm Fm Bb Eb Ab viio G Cm", [], "chord 6: 'viio' is not a chord in the dialect jazz"),
        ("Cm Fm Bb Eb Ab Bo G Cm", ["--dialect", "roman"], "chord 1: 'Cm' .* but in jazz"),
        ("Cm Fm Bb Eb Ab Bo G Cm", ["--dialect", "music"], "Did you mean 'music21'"),
    ],
)
def test_a_file_has_one_dialect(run, text, options, message):
    with pytest.raises(CommandError, match=message):
        run(text, *options)


class Speaks:
    def __init__(self, text="", shift=0):
        self.text, self.shift = text, shift

    def fit(self, train, validation, seed):
        pass

    def harmonize(self, melodies):
        chords = self.text.split() or (np.array(TONES) + self.shift) % 12
        return [chords[: melody.half_bars] for melody in melodies]


@pytest.fixture
def train(capsys):
    def train(*options):
        corpus = replace(stored_corpus(), test=(MINOR,), fingerprint="")
        save_corpus(corpus)
        call_command("train_models", "toy", "--models", f"{__name__}:Speaks", *options)
        return chords_of(corpus, f"{__name__}:Speaks", corpus.test)[0], capsys.readouterr().err

    return train


def test_a_models_answers_are_read_like_a_file(train):
    assert train()[0] == MINOR.chords
    assert "transposed down 2 semitones" in train("--set", "shift=2")[1]
    stored, said = train("--set", "text=Cm Fm B- E- A- Bdim G Cm")
    assert stored == MINOR.chords
    assert "dialect music21" in said


def test_a_model_keeps_its_dialect_for_a_new_melody(train, tmp_path):
    train("--set", "text=B- B- C C C C C C", "--dialect", "music21")
    (tmp_path / "tune.abc").write_text(abc("C4|"))
    sheet = harmonizers.harmonize(tmp_path / "tune.abc", model=f"{__name__}:Speaks", key="C")
    assert sheet.chords == chords("Bb Bb")


def test_sorted_pitch_classes_show_no_bass(run):
    sheet = arpeggios(chords("Am F Dm G Bdim C Am C"), "major", "tune")
    notes = [[*chord.tones, (chord.root + 10) % 12] for chord in sheet.chords]
    flags = [[int(tone in each) for tone in range(12)] for each in notes]
    for given in (list(map(sorted, notes)), flags):
        stored, said = run(given, sheet=sheet)
        assert stored == sheet.chords
        assert "show no bass" in said
    assert run([[0, 4, 7, 9], [5, 9, 0]] * 4, sheet=sheet)[0][:2] == chords("C F")

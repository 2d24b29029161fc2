"""The notes that a study plays of an ABC tune, and the chords that it scores."""

import random

import pytest
from django.core.management import call_command

from benchmarks.reader_checks.abc import compare
from harmonizers.errors import InputError
from harmonizers.formats import unplayed
from harmonizers.formats.abc import decorations, directives, music, quotes, tunes
from harmonizers.formats.performance import read_performance
from harmonizers.music.version import clock
from survey.models import Stimulus
from survey.stored_versions import version_of
from tests.harmonizers.own_versions import read
from tests.lacking import need_engine, program


def text(body, header=""):
    """A semicolon stands for a new line."""
    lines = ["X:1", "M:4/4", "L:1/4", *filter(None, header.split(";")), "K:C", *body.split(";")]
    return "\n".join(lines) + "\n"


@pytest.fixture
def saved(tmp_path):
    def save(body, header=""):
        (path := tmp_path / "a.abc").write_text(text(body, header))
        return path

    return save


def pitches(path):
    return [[note.pitch for note in part.played] for part in read_performance(path).parts]


def test_chords_and_their_bass_have_the_instruments_that_the_tune_names(saved):
    body = '"Am"a4|"G/B"g4|'
    plain = read(saved(body)).accompaniment.part
    _, chords = read(saved(body, "%%MIDI chordprog 19")).all_parts
    assert (chords.programs, chords.played) == ({19}, plain.played)

    path = saved(f"%%MIDI bassprog 33;[I:MIDI=program 40 MIDI=chordprog 4]{body}")
    melody, chords, bass = read(path).all_parts
    assert [part.programs for part in (melody, chords, bass)] == [{40}, {4}, {33}]
    assert [note.pitch % 12 for note in bass.played] == [9, 11]
    assert sorted([*chords.played, *bass.played]) == list(plain.played)
    assert [part.programs for part in read(path, voicing="uniform").all_parts] == [{0}, {0}]


@pytest.mark.slow
def test_a_study_stores_and_renders_the_bass_on_its_own_instrument(db, home, tmp_path):
    need_engine("fluidsynth", "midirenderer")
    for system, bass in (("plucked", 33), ("bowed", 43)):
        (folder := tmp_path / "out" / system).mkdir(parents=True)
        for name, body in (("rise", '"C"cdef|"G"g4|'), ("fall", '"Am"agfe|"G"d4|')):
            (folder / f"{name}.abc").write_text(text(body, f"%%MIDI bassprog {bass}"))
    (file := tmp_path / "s.toml").write_text('slug = "s"\nstimuli = "out/{system}/{melody}.abc"')
    call_command("create_study", file)
    stimuli = Stimulus.objects.filter(system__in=["plucked", "bowed"])
    basses = {(each.system, *version_of(each).all_parts[-1].programs) for each in stimuli}
    assert basses == {("plucked", 33), ("bowed", 43)}
    assert len({each.audio for each in stimuli}) == 4


@pytest.mark.parametrize(
    ("header", "body", "programs"),
    [
        ("%%MIDI program 40", "V:1;c4|;V:2;C4|", [40, 0]),
        ("%%MIDI program 2 42;%%MIDI program 1 40", "V:1;c4|;V:2;C4|", [40, 42]),
        ("V:1;%%MIDI program 40;V:2;%%MIDI program 42", "V:1;c4|;V:2;C4|", [40, 42]),
        ("%%MIDI program 5 42", "V:1;c4|;V:2;%%MIDI channel 5;C4|", [0, 42]),
        ("%%MIDI voice B instrument=43", "V:A;c4|;V:B;C4|", [0, 42]),
        ("%%MIDI program 1", "%%MIDI program 40;c4|;%%MIDI program 41;c4|", [40]),
    ],
)
def test_each_voice_gets_its_own_program(saved, header, body, programs):
    assert [min(part.programs) for part in read(saved(body, header)).parts] == programs


@pytest.mark.parametrize(
    ("header", "body", "chords"),
    [
        ("", '"D"d4|;%%MIDI gchordoff;"G"d4|;%%MIDI gchordon;"A"e4|', [(0, 4, 2), (8, 12, 9)]),
        ("", '"D"d2[I:MIDI=gchordoff]d2|"G"d2[I:MIDI=gchordon]d2|', [(0, 2, 2), (6, 8, 7)]),
        ("%%MIDI gchordoff", '"D"d4|;%%MIDI gchordon;"A"e4|', [(4, 8, 9)]),
        ("", '[I:MIDI=gchordoff]"D"d4|[I:MIDI=gchordon]"A"e4:|', [(4, 8, 9), (12, 16, 9)]),
        ("", 'V:1;"D"d4|"A"e4|;V:2;%%MIDI gchordoff;z4|"G"z4|', [(0, 4, 2), (4, 8, 9)]),
        ("%%MIDI gchordoff", '"D"d4|"A"e4|', []),
        ("%%MIDI gchord z4", '"D"d4|"A"e4|', []),
        ("%%MIDI chordvol 0;%%MIDI bassvol 0", '"D"d4|"A"e4|', []),
    ],
)
def test_chords_that_are_switched_off_are_neither_played_nor_scored(saved, header, body, chords):
    path = saved(body, header)
    assert [(at, end, symbol.root) for at, end, symbol in read(path).chords] == chords
    assert quotes.CHORDS_OFF in read_performance(path).remarks


def test_a_lead_sheet_keeps_what_is_only_switched_off_for_playing():
    tune = text(
        '"D"d>d d2|"A"e4|', "%%MIDI gchordoff;%%MIDI control 7 0;%%MIDI ratio 2 1;R:hornpipe"
    )
    piece = next(tunes.entries(tune, "", "")).read()
    assert (len(piece.chords), piece.notes[0].length, piece.remarks) == (2, 1.5, [])


@pytest.mark.parametrize(
    "chord",
    ["[+fermata+CE]", "[C+accent+E]", "[!tenuto!CE]", '["^bad"CE]', "[{ab}CE]", "[.C~E]", "[TCuE]"],
)
def test_marks_inside_a_chord_are_no_notes(saved, chord):
    assert read_performance(saved(f"{chord}4|")).parts[0].notes == [(0, 4, 60), (0, 4, 64)]


@pytest.mark.parametrize(
    ("header", "body", "expected"),
    [
        ("%%MIDI transpose 2", "V:1 transpose=3;c4|;V:2;C4|", [[77], [62]]),
        ("%%MIDI transpose 2", "c2;%%MIDI transpose -1;c;%%MIDI rtranspose 4;c|", [[74, 71, 75]]),
        ("%%MIDI nobarlines", "^cccc|", [[73, 72, 72, 72]]),
        ("", "^c4&c4|", [[73], [72]]),
        ("", "^c4-&C4|c4|", [[73], [60]]),
        ("", "^/c_3/4e^^/4fc|", [[72, 75, 78, 72]]),
        ("", "V:1;c4|;V:2;%%MIDI channel 10;K:C clef=bass;C4|", [[72]]),
        ("%%MIDI channel 10", "V:1;C4|;V:2;c4|", [[72]]),
        ("", "V:1;c4|;V:2;%%MIDI control 7 0;C4|", [[72]]),
        ("%%MIDI voice 2 mute", "V:1;c4|;V:2;C4|", [[72]]),
        ("", "c[I:MIDI=beat 0 0 0 1]d!p!e2|", [[72, 76]]),
    ],
)
def test_the_pitches_that_sound(saved, header, body, expected):
    assert pitches(saved(body, header)) == expected


def test_an_overlay_across_bars_is_refused(saved):
    with pytest.raises(InputError, match="give it a V: of its own"):
        read_performance(saved("(&c4|d4&C4|D4&)|"))


def test_dynamics_come_from_marks_and_directives_and_stay_in_their_layer(saved):
    body = "[+pp+ce]4|;%%MIDI beat 40 40 40 1;c4&!f!C4|;%%MIDI beatmod 40;c4|"
    melody, overlay = read_performance(saved(body)).parts
    assert [note.velocity for note in melody.played] == [38, 38, 48, 96]
    assert overlay.played[0].velocity == 96


@pytest.mark.parametrize(
    ("header", "body", "seconds"),
    [
        ("", "c4|[Q:1/4=60]c4|", 2.4 + 4),
        ("Q:1/4=200", "Q:1/4=60;c4|c4|", 8),
        ("Q:1/4 1/8=40", "c4|c4|", 8),
        ('Q:"not 1/2=90" 1/8=120.0', "c4|c4|", 8),
        ("Q:C2=60;L:1/8", "c8|c8|", 8),
    ],
)
def test_tempos(saved, header, body, seconds):
    assert clock(read_performance(saved(body, header)).tempos)(8) == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("header", "body", "remark"),
    [
        ("R:Hornpipe;M:2/2", "c4|", unplayed.SWING),
        ("R:Hornpipe", "c/d/c3|", music.HORNPIPE),
        ('Q:"Swing" 1/4=120', "c4|", unplayed.SWING),
        ('Q:"Presto"', "c4|", unplayed.TEMPO_WORDS),
        ("Q:1/4=900", "c4|", unplayed.ODD_TEMPO),
        ("", "{d}c4|", unplayed.GRACE_NOTES),
        ("", "~c2 Tc2|", unplayed.ORNAMENTS),
        ("U:W=!turn!", "Wc4|", unplayed.ORNAMENTS),
        ("", ".c4|", unplayed.ARTICULATION),
        ("", "!<(!c2!<)!c2|", unplayed.HAIRPINS),
        ("", "Hc4|", unplayed.FERMATAS),
        ("", "!ped!c4|", unplayed.PEDAL),
        ("", "!8va(!c4|", decorations.OTTAVA),
        ("", "!wobble!c4|", unplayed.DECORATIONS),
        ("", "^/c4|", unplayed.MICROTONES),
        ("", 'c4|;s:"C"', tunes.SYMBOL_LINES),
        ("", "V:1;c4|;V:2;%%MIDI channel 10;C4|", unplayed.PERCUSSION),
        ("", "V:1;c4|;V:2;%%MIDI control 7 0;C4|", music.MUTED),
        ("", "V:1;c4|;V:2;%%MIDI control 7 40;C4|", unplayed.BALANCE),
        ("%%MIDI drum dd 35 38;%%MIDI drumon", "c4|", unplayed.PERCUSSION),
        ("%%MIDI gchord fzcz", '"C"c4|', directives.PATTERN),
        ("%%MIDI chordvol 30", '"C"c4|', directives.CHORD_SOUND),
        ("%%MIDI bassprog 32 octave=-1", '"C"c4|', directives.CHORD_SOUND),
        ("%%MIDI beat 100 80 60 2", "c4|", directives.ACCENTS),
        ("%%MIDI droneon", "c4|", directives.DRONE),
        ("%%MIDI temperamentlinear 1200 696", "c4|", directives.TUNING),
        ("", "c4|;%%MIDI program 40;c4|", directives.NEW_INSTRUMENT),
        ("%%MIDI c 48", "c4|", "its %%MIDI directive 'c' is not followed"),
    ],
)
def test_what_is_not_played_is_named(saved, header, body, remark):
    (said,) = read_performance(saved(body, header)).remarks
    assert said.startswith(remark)


def test_what_nobody_would_hear_gets_no_remark(saved):
    header = "R:reel;%%MIDI control 7 90;%%MIDI control 10 64;%%MIDI drumoff;%%MIDI chordattack 0"
    assert read_performance(saved("!1!uc (vd e) .(f|f2.-f2).|", header)).remarks == []


def generated_beats(rng, letters):
    """Two beats, with no pitch twice in a chord."""
    a, b, c = (rng.choice(["", "", "^", "_", "="]) + each for each in rng.sample(letters, 3))
    shapes = [f"{a}2", f"{a}{b}", f"{a}>{b}", f"{a}/<{b}/ z", f"{a}>>{b}", f"(3{a}{b}{c}"]
    shapes += [f"(3:2:2{a}2{b}", f"{a}- {a}/{b}//{c}//", f"[{letters[0]}{letters[4]}]3/2 {c}/"]
    return rng.choice(shapes)


def generated_voice(rng, letters, is_first):
    settings = ["", "octave=-1", "transpose=2", "clef=treble-8"]
    lines, bars = [f"%%MIDI program {rng.randrange(128)}"], []
    for number in range(6):
        bar = generated_beats(rng, letters) + " " + generated_beats(rng, letters)
        if number in (0, 3) or rng.random() < 0.3:
            bar = f"!{rng.choice(['pp', 'p', 'mp', 'mf', 'f'])}!{bar}"
        if is_first and (number in (0, 3) or rng.random() < 0.3):
            bar = f"[Q:{rng.choice(['1/4', '3/8', '1/2'])}={rng.randrange(40, 120)}]{bar}"
        bars.append(bar)
    key = rng.choice(["G", "Bb", "F#m", "Ddor", "Amix"])
    lines += [f"K:{key}", "|:{}|{}|{}:|{}|{}|{}|]".format(*bars)]
    return f"V:{1 if is_first else 2} {rng.choice(settings)};" + ";".join(lines)


@pytest.mark.parametrize("seed", range(30))
def test_generated_tunes_sound_as_in_abc2midi(tmp_path, seed):
    program("abc2midi")
    rng = random.Random(seed)
    voices = [generated_voice(rng, "cdefgab", True), generated_voice(rng, "CDEFGAB", False)]
    tune = text(";".join(voices), f"%%MIDI transpose {rng.randrange(-3, 4)}")
    assert compare(tune, tmp_path).difference == "", tune


@pytest.mark.parametrize(
    ("header", "body"),
    [
        ("R:hornpipe;L:1/8", "cde|cdef g2a>b|c d2 e (3fga c-c|"),
        ("R:hornpipe;M:2/4;L:1/16", "cdef g2a2|"),
        ("%%MIDI ratio 2 1", "c>d e<f|"),
    ],
)
def test_uneven_notes_sound_as_in_abc2midi(tmp_path, header, body):
    program("abc2midi")
    assert compare(text(body, header), tmp_path).difference == ""


def test_a_chord_waits_for_its_swung_note(saved):
    version = read(saved('"C"c/"G"d/ d3|', "R:hornpipe"))
    assert version.chords[1].onset == pytest.approx(version.melody[1].onset) == 2 / 3


def test_overlays_sound_as_in_abc2midi(tmp_path):
    program("abc2midi")
    body = "^f2 g^a-&[I:MIDI=nobeataccents]!p!F2 _E2-|a2!f!f2&E (3FGA z|c4|"
    assert compare(text(body), tmp_path).difference == ""

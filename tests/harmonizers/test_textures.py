"""Every way to bring a file in names the same chords for the same notes."""

import mido
import pytest

from harmonizers.chord_import.chord_scores import chords_in
from harmonizers.formats import one_melody
from harmonizers.formats.files import entries
from harmonizers.music.piece import NO_CHOICES, Choices
from harmonizers.music.triad_view import triad_sheet
from tests.harmonizers.music.textures import PROGRESSIONS, TEXTURES, in_texture, line, timed
from tests.harmonizers.own_versions import abc, read
from tests.own_files import save, track


def as_a_study_reads(path):
    return list(read(path).chords)


def as_a_lead_sheet(path):
    return list(one_melody.read(path, None, NO_CHOICES)[1].chords)


def as_a_models_output(path):
    sheet = triad_sheet(one_melody.read(path, None, NO_CHOICES)[1])
    piece = next(entries(path, Choices(every_voice=True))).read()
    return list(chords_in(piece, sheet).version.chords)


READERS = [as_a_study_reads, as_a_lead_sheet, as_a_models_output]


@pytest.mark.parametrize("chords_of", READERS)
@pytest.mark.parametrize("texture", TEXTURES)
def test_a_midi_file_has_one_harmony_in_any_texture(tmp_path, texture, chords_of):
    notes, bars, chords = in_texture(texture, PROGRESSIONS[0])
    melody = line([76, 72, 77, 74, 79, 77, 74, 72], chords[0].end)
    meter = mido.MetaMessage("time_signature", numerator=bars[0].beats, denominator=bars[0].unit)
    tracks = track(melody, name="Melody", extra=[(0, meter)]), track(notes, 0, 1, "Chords")
    assert chords_of(save(tmp_path / "a.mid", *tracks)) == chords


@pytest.mark.parametrize("chords_of", READERS)
def test_a_scores_waltz_bass_is_read_through_a_repeat(tmp_path, chords_of):
    melody = "V:1\n|:e3|d3:|c3|]"
    waltz = "V:2\n|:C,[G,CEG][G,CEG]|G,,[G,B,DG][G,B,DG]:|A,,[A,CEA][A,CEA]|]"
    assert chords_of(abc(tmp_path, f"{melody}\n{waltz}")) == timed("C G C G Am", 3)

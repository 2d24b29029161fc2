"""What participants heard, as a table and as MIDI files."""

import io
import json
from collections.abc import Iterator

from django.utils.text import slugify

from harmonizers.audio import Sound
from harmonizers.audio.arrange import arrange, tempo_of
from survey.export.table import ExportTable, Row
from survey.models import Stimulus, Study
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS

COLUMNS = {
    "melody": "The melody's ID in the corpus.",
    "system": f"Whose chords these are. `{WRONG_CHORDS}` is the attention trial's decoy.",
    "song": "The song that the melody comes from.",
    "mode": "`major` or `minor`. The tonic is always C.",
    "tempo": "In quarter notes a minute.",
    "seconds": "The length of the clip.",
    "chords": "One for each half bar, separated by spaces. `N.C.` is no chord.",
    "notes": "The melody in JSON, as [onset, length, MIDI pitch] in quarter notes.",
    "midi": "The file with melody and chords. Listeners may have heard it in another octave.",
}


def stimulus_table(study: Study) -> ExportTable:
    return ExportTable("stimuli", COLUMNS, (_row(*entry) for entry in _with_file_names(study)))


def midi_files(study: Study) -> Iterator[tuple[str, bytes]]:
    sound = Sound(study.protocol.melody_instrument, study.protocol.chord_instrument)
    for name, stimulus in _with_file_names(study):
        file = io.BytesIO()
        arrange(stimulus.as_lead_sheet(), sound).write(file)
        yield name, file.getvalue()


def _with_file_names(study: Study) -> Iterator[tuple[str, Stimulus]]:
    """Names are safe to unpack anywhere. The number keeps apart those that would be alike."""
    accompanied = Stimulus.objects.filter(melody__study=study).exclude(system=MELODY_ALONE)
    stimuli = accompanied.select_related("melody")
    for number, stimulus in enumerate(stimuli.order_by("melody", "pk").iterator(), start=1):
        melody, system = slugify(stimulus.melody.name)[:60], slugify(stimulus.system)[:60]
        yield f"midi/{number:04}-{melody}-{system}.mid", stimulus


def _row(midi: str, stimulus: Stimulus) -> Row:
    melody, tempo = stimulus.melody, tempo_of(stimulus.as_lead_sheet())
    music = (melody.mode, tempo, stimulus.seconds, stimulus.chords, json.dumps(melody.notes))
    return (melody.name, stimulus.system, melody.song, *music, midi)

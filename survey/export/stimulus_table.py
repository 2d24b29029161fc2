"""What participants heard, as a table and as files."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.text import slugify

from harmonizers.formats.midi.writer import write_midi
from harmonizers.io.progress import note, track
from harmonizers.music.leadsheet import DEFAULT_TEMPO
from survey import clips
from survey.export.design_columns import WITHDRAWN
from survey.export.table import ExportTable, Row
from survey.models import Stimulus, Study
from survey.stored_versions import version_of
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS

LONGEST_STEM = 160
COLUMNS = {
    "melody": "The melody's ID in the corpus, or its name in the researcher's files.",
    "system": f"Whose chords these are. `{WRONG_CHORDS}` is the attention trial's decoy.",
    "song": "The song that the melody comes from.",
    "mode": "`major` or `minor`. The tonic is always C.",
    "tempo": "In quarter notes a minute.",
    "seconds": "The length of the clip.",
    "chords": "One for each half bar, separated by spaces. `N.C.` is no chord.",
    "notes": "The melody in JSON, as [onset, length, MIDI pitch] in quarter notes.",
    "midi": "The file with melody and chords. Listeners may have heard it in another octave.",
    "audio": "The clip as it was played, if the archive holds it.",
    "image": "The score as it was shown, if it was.",
    "source": "The researcher's files that the clip was made from, separated by ` + `.",
}
REDUCED = {
    "chords": "For the metrics: reduced to triads on half bars of 4/4. `N.C.` is no chord.",
}
OF_OWN_FILES = {
    "mode": "`major` or `minor`. In `chords` and `notes`, the tonic is always C.",
    "tempo": "In quarter notes a minute, on average. Empty for a recording.",
    "notes": "The melody on the same half bars, in JSON, as [onset, length, MIDI pitch].",
    "midi": "The notes as they were played, with no names or tags. Empty for a recording.",
}
SAMPLE = {"sample": "With `melody` and the levels, it finds a trial's clips, as in the answers."}
OWN_SAMPLE = {"file_sample": "The sample as this system's files name it. Empty if they have none."}


class FileNames(NamedTuple):
    """In the archive. None where a stimulus has no such file."""

    midi: str | None
    audio: str | None
    image: str | None


def stimulus_table(study: Study, audio: bool = True) -> ExportTable:
    columns = COLUMNS if study.protocol.plays_triads else COLUMNS | REDUCED
    columns = columns | OF_OWN_FILES if study.protocol.stimuli else columns
    factors, has_samples = study.protocol.factors, study.melodies.exclude(sample="").exists()
    columns = columns | SAMPLE if has_samples else columns
    columns = columns | {name: f"The level of `{name}` at which it was heard." for name in factors}
    columns = columns | OWN_SAMPLE if has_samples else columns
    columns = columns | WITHDRAWN if study.withdrawn else columns
    sources = study.shareable_file_names()
    rows = (
        (
            *_row(names, each),
            " + ".join(sources[name] for name in each.files),
            *_item_cells(each, factors, has_samples),
            *_withdrawal(study, each),
        )
        for names, each in with_file_names(study, audio)
    )
    return ExportTable("stimuli", columns, rows)


def stimulus_files(study: Study, audio: bool = True) -> Iterator[tuple[str, bytes]]:
    total, written = _archived(study).count(), set[FileNames]()
    for names, stimulus in track(with_file_names(study, audio), "Adding the music", total):
        if names in written:
            continue
        written.add(names)
        if names.midi:
            yield names.midi, write_midi(version_of(stimulus), with_markers=True)
        for name, stored in ((names.audio, stimulus.audio), (names.image, stimulus.image)):
            try:
                if name:
                    yield name, clips.read(stored)
            except FileNotFoundError:
                note(f"Warning: {name} is left out. {clips.describe_loss(study, [stored])}")


def _archived(study: Study) -> QuerySet[Stimulus]:
    stimuli = Stimulus.objects.filter(melody__study=study)
    return stimuli if study.protocol.stimuli else stimuli.exclude(system=MELODY_ALONE)


def with_file_names(study: Study, audio: bool = True) -> Iterator[tuple[FileNames, Stimulus]]:
    """A clip that stands in several items has one set of files."""
    stimuli = _archived(study).select_related("melody", "version").order_by("melody", "pk")
    columns = ("melody__variant_of", "system", "sample", "audio", "image", "melody__levels")
    levels = defaultdict(list)
    for *clip, own in stimuli.values_list(*columns):
        levels[tuple(clip)].append(own)
    names: dict[tuple[object, ...], FileNames] = {}
    has_audio = audio and bool(study.protocol.stimuli)
    for each in stimuli.iterator():
        melody, each.melody.study = each.melody, study
        clip = (melody.melody_name, each.system, each.sample, each.audio, each.image)
        if clip not in names:
            heard_at = levels.get(clip, [])
            own = [x for name, x in melody.levels.items() if all(y[name] == x for y in heard_at)]
            words = [melody.melody_name, each.system, *own, *filter(None, [each.sample])]
            names[clip] = _file_names(each, len(names) + 1, words, has_audio)
        yield names[clip], each


def _file_names(stimulus: Stimulus, number: int, words: Sequence[str], audio: bool) -> FileNames:
    """Safe to unpack anywhere. The number keeps apart those that would be alike."""
    stem = "-".join([f"{number:04}", *(slugify(word)[:60] for word in words)])[:LONGEST_STEM]
    return FileNames(
        midi=f"midi/{stem}.mid" if stimulus.has_notes else None,
        audio=f"audio/{stem}{PurePosixPath(stimulus.audio).suffix}" if audio else None,
        image=f"images/{stem}.png" if stimulus.image else None,
    )


def _row(names: FileNames, stimulus: Stimulus) -> Row:
    melody = stimulus.melody
    tempo = stimulus.traits.get("tempo", (melody.tempo or DEFAULT_TEMPO) if names.midi else None)
    notes = json.dumps(stimulus.notes or melody.notes) if stimulus.chords else None
    music = (melody.mode, tempo, stimulus.seconds, stimulus.chords, notes)
    return (melody.melody_name, stimulus.system, melody.song, *music, *names)


def _withdrawal(study: Study, stimulus: Stimulus) -> Row:
    return (study.withdrawn.get(stimulus.melody.melody_name),) if study.withdrawn else ()


def _item_cells(stimulus: Stimulus, factors: Sequence[str], has_samples: bool) -> list[str]:
    levels = [stimulus.melody.levels[name] for name in factors]
    return [stimulus.melody.sample, *levels, stimulus.sample] if has_samples else levels

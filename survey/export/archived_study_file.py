"""An archive's study file, and the table of clips by which it names the archive's own copies."""

from harmonizers.io.private_paths import last_name
from harmonizers.render.named_soundfonts import SOUNDFONTS
from survey.export.stimulus_table import with_file_names
from survey.export.table import ExportTable, Row
from survey.models import Study
from survey.studyfile.defaults import MELODY, Keys
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS, Protocol
from survey.studyfile.writer import rewritten

CLIPS = "clips.csv"
COLUMNS = {
    "melody": "The melody's name.",
    "system": f"Whose version this is. `{MELODY}` is the melody alone.",
    "file": "The archive's copy: the notes as they were played, or else the recording.",
    "song": "The song that the melody comes from.",
    "sample": "Which of the system's samples this is. Empty if it has none.",
    "image": "The picture of its score, if the researchers supplied one.",
}
# The copies are already harmonized, voiced, cut and set to their tempo.
APPLIED = ("corpus", "voicing", "bars", "seconds", "tempo", "melody_tracks")
# Their defaults depend on where the music comes from.
PINNED = {"systems", "references", "melodies", "trials", "audio_format"}
HEADING = "# The study file, changed to name this archive's copies of the music. See codebook.md.\n"


def archived_study_file(study: Study, written: Keys) -> str:
    """Written anew from the file's keys, since its comments may hold paths."""
    protocol = study.protocol
    keys = {key: value for key, value in written.items() if key not in APPLIED}
    keys |= {"stimuli": CLIPS} | protocol.model_dump(mode="json", include=PINNED)
    if has_own_soundfont(protocol):
        keys.pop("soundfont", None)
    # In TOML a plain key cannot follow a section.
    keys = dict(sorted(keys.items(), key=lambda pair: _is_section(*pair)))
    return HEADING + rewritten("", keys)


def _is_section(key: str, value: object) -> bool:
    return isinstance(value, dict) or key == "questions"


def has_own_soundfont(protocol: Protocol) -> bool:
    return bool(protocol.soundfont) and protocol.soundfont not in SOUNDFONTS


def without_paths(protocol: Protocol) -> Protocol:
    """The stored settings hold two: that of the stimuli, and that of a SoundFont file."""
    stimuli, soundfont = protocol.stimuli, protocol.soundfont
    changes = {"stimuli": stimuli and CLIPS, "soundfont": soundfont and last_name(soundfont)}
    return protocol.model_copy(update=changes)


def clip_table(study: Study) -> ExportTable:
    factors = study.protocol.factors
    rows: dict[Row, None] = {}
    for names, clip in with_file_names(study):
        if clip.system != WRONG_CHORDS:  # a build makes its own decoys
            item, system = clip.melody, MELODY if clip.system == MELODY_ALONE else clip.system
            image = names.image if clip.traits.get("supplied_image") else None
            row = (item.melody_name, system, names.midi or names.audio, item.song, clip.sample)
            rows[*row, image, *(item.levels[name] for name in factors)] = None
    levels = {name: f"Its level of `{name}`." for name in factors}
    return ExportTable(CLIPS.removesuffix(".csv"), COLUMNS | levels, rows)

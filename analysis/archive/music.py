"""An archive's `music.jsonl`: all that a report needs of the music, with one item on a line.

The MIDI files would not do: they lack the chords as written, and reading them involves guesses.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

from pydantic import BaseModel

from harmonizers.music.version import Version
from harmonizers.traits import Traits
from survey.export.stimulus_table import with_file_names
from survey.models import PoolMelody, Stimulus, StoredVersion, Study
from survey.stored_versions import FORMAT, packed, version_of

MUSIC = "music.jsonl"
Notes = list[tuple[float, float, int]]


class Clip(BaseModel):
    """The fields of a `Stimulus`, and then what it links to."""

    system: str
    sample: str = ""
    chords: str = ""
    notes: Notes = []
    seconds: float
    traits: Traits = {}
    files: list[str] = []
    audio: str
    image: str = ""
    version: Version | None = None
    copies: dict[str, str] = {}  # the archive's files, by the names in `audio` and `image`


class Item(BaseModel):
    """The fields of a `PoolMelody`, with its clips."""

    name: str
    variant_of: str = ""
    song: str = ""
    sample: str = ""
    levels: dict[str, str] = {}
    notes: Notes = []
    bars: int = 0
    mode: str = ""
    tempo: float | None = None
    clips: list[Clip] = []


OF_A_CLIP = Clip.model_fields.keys() - {"version", "copies"}
OF_AN_ITEM = Item.model_fields.keys() - {"clips"}


def music_lines(study: Study) -> Iterator[str]:
    copies: dict[str, str | None] = {}
    for names, each in with_file_names(study):
        copies |= {each.audio: names.audio, each.image: names.image}
    file_names = study.shareable_file_names()
    stimuli = Stimulus.objects.filter(melody__study=study).select_related("melody", "version")
    in_order = stimuli.order_by("melody", "pk").iterator()
    for melody, own in groupby(in_order, lambda each: each.melody):
        clips = [
            Clip(
                **{name: getattr(each, name) for name in OF_A_CLIP - {"files"}},
                files=[file_names[name] for name in each.files],
                version=version_of(each) if hasattr(each, "version") else None,
                copies={x: copy for x in (each.audio, each.image) if (copy := copies.get(x))},
            )
            for each in own
        ]
        item = Item(**{name: getattr(melody, name) for name in OF_AN_ITEM}, clips=clips)
        yield item.model_dump_json(exclude_defaults=True) + "\n"


def store_music(study: Study, items: Iterable[Item]) -> dict[str, str]:
    """Gives the archive's name for each stored clip and image."""
    copies: dict[str, str] = {}
    for item in items:
        melody = PoolMelody.objects.create(study=study, **item.model_dump(include=OF_AN_ITEM))
        for clip in item.clips:
            stimulus = Stimulus.objects.create(melody=melody, **clip.model_dump(include=OF_A_CLIP))
            if clip.version:
                content = packed(clip.version)
                StoredVersion.objects.create(stimulus=stimulus, format=FORMAT, content=content)
            copies |= clip.copies
    return copies

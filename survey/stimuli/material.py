"""From a study's versions to its clips, its scores, and the rows that name them."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from math import log2
from pathlib import Path
from typing import NamedTuple

from pretty_midi import INSTRUMENT_MAP

from harmonizers.engrave.pictures import picture_name
from harmonizers.errors import InputError, some
from harmonizers.folder_scan.clip_grid import Cell, refuse
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.grid import on_grid
from harmonizers.music.parts import DRUMS
from harmonizers.music.triad_view import triad_sheet
from harmonizers.music.version import Version, clock
from harmonizers.render.clips import ClipSpec, RenderSettings, render_clips
from harmonizers.render.named_soundfonts import SOUNDFONTS
from harmonizers.render.samples import LEAD_IN_SECONDS, clip_seconds
from harmonizers.render.sound import Sound
from harmonizers.traits import Traits
from survey import clips
from survey.models import PoolMelody, Stimulus, StoredVersion
from survey.provenance import Provenance
from survey.stimuli.compared_traits import compared_traits
from survey.stimuli.control_clips import decoys, volume_sample
from survey.stimuli.excerpts import cut_study, excerpt_provenance
from survey.stimuli.scores import Picture, make_pictures
from survey.stimuli.study_music import StudyMusic, channels_of
from survey.stored_versions import FORMAT, packed
from survey.studyfile.schema import MELODY_ALONE, Protocol

SILENT = "it is silent: its notes are too soft, or outside their instruments' range"


class Material(NamedTuple):
    """Unsaved rows, whose clips and images are in the data folder."""

    melodies: list[PoolMelody]
    stimuli: list[Stimulus]
    versions: list[StoredVersion]
    volume_audio: str
    provenance: Provenance


def sound_of(protocol: Protocol) -> Sound:
    """Not yet checked."""
    sound = Sound(protocol.melody_instrument, protocol.chord_instrument, engine=protocol.engine)
    if protocol.soundfont in SOUNDFONTS:
        return replace(sound, soundfont_name=protocol.soundfont)
    return replace(sound, soundfont=Path(protocol.soundfont) if protocol.soundfont else None)


def make_material(protocol: Protocol, music: StudyMusic) -> Material:
    written = {**music.versions, **(decoys(protocol, music) if protocol.attention_check else {})}
    instruments = sound_of(protocol).instruments
    voiced = {
        cell: version if version.recording else music.voicing.voice(version, instruments)
        for cell, version in written.items()
    }
    _note_raised(music, voiced)
    channels = channels_of(voiced)  # of the whole files, as the provenance has it
    cut = cut_study(protocol, music, written, voiced)
    written, voiced = cut.written, cut.voiced
    has_notes = not all(version.recording for version in voiced.values())
    sound = sound_of(protocol).checked() if has_notes else None
    traits = {cell: _traits(version) for cell, version in voiced.items()}
    for cell, compared in compared_traits(protocol, written, voiced).items():
        traits[cell] |= compared
    if sound:
        _refuse_unplayable(music, traits, sound)
    audio = _render(music, voiced, RenderSettings(sound, channels, protocol.audio_format))

    melodies = {melody.name: melody for melody in music.melodies}
    stimuli, stored, pictures = [], [], []
    for cell, version in voiced.items():
        stimulus = Stimulus(
            melody=melodies[cell.melody],
            system=cell.system,
            sample=music.samples.get(cell, ""),
            seconds=clip_seconds(version),
            audio=audio[cell],
            files=music.files.get(cell, []),
            traits=traits[cell] | {"supplied_image": cell in music.pictures},
        )
        _add_triad_view(stimulus, written[cell])
        content = b"" if version.recording else packed(version)
        if protocol.show_score:
            pictures.append(music.pictures.get(cell) or Picture(picture_name(content), version))
            stimulus.image = clips.PREFIX + pictures[-1].name
        if content:
            stored.append(StoredVersion(stimulus=stimulus, format=FORMAT, content=content))
        stimuli.append(stimulus)
    make_pictures(pictures)
    provenance = music.provenance | (Provenance(audio=sound.describe()) if sound else Provenance())
    provenance |= excerpt_provenance(protocol, music)
    volume_audio = _volume_audio(protocol) or stimuli[0].audio
    return Material([*melodies.values()], stimuli, stored, volume_audio, provenance)


def _note_raised(music: StudyMusic, voiced: Mapping[Cell, Version]) -> None:
    raised = {
        music.melody_names[cell.melody]
        for cell, version in music.versions.items()
        if version.melody and version.melody[0].pitch != voiced[cell].melody[0].pitch
    }
    if raised:
        note(
            printable(
                "These melodies were raised by octaves, to leave room for the chords: "
                f"{some(sorted(raised))}."
            )
        )


def _render(
    music: StudyMusic, voiced: Mapping[Cell, Version], settings: RenderSettings
) -> dict[Cell, str]:
    engine = f" with {settings.sound.engine}" if settings.sound else ""
    distinct = {(music.melody_names[x.melody], x.system, *music.files.get(x, ())) for x in voiced}
    note(f"Rendering {len(distinct):,} clips{engine}. Any that already exist are reused.")
    if settings.sound and (advice := settings.sound.speed_advice()):
        note(advice)
    specs = [ClipSpec(version, cell.system == MELODY_ALONE) for cell, version in voiced.items()]
    names = dict(zip(voiced, render_clips(specs, settings, clips.folder()), strict=True))
    refuse((music.named(cell), SILENT) for cell, name in names.items() if not name)
    return {cell: clips.PREFIX + name for cell, name in names.items()}


def _refuse_unplayable(music: StudyMusic, traits: Mapping[Cell, Traits], sound: Sound) -> None:
    lacking = sound.unplayable_instruments()
    refuse(
        (music.named(cell), f"the SoundFont has no '{min(names)}'; choose another")
        for cell, own in traits.items()
        if (names := lacking.intersection(own["instruments"]))
    )


def _add_triad_view(stimulus: Stimulus, version: Version) -> None:
    """The first version that has a melody gives the pool's. Another keeps its own if it differs."""
    if not version.melody:
        return
    sheet, melody = on_grid(triad_sheet(version)), stimulus.melody
    if not melody.notes:
        melody.notes, melody.bars = sheet.melody.notes, sheet.melody.bars
        melody.mode, melody.tempo = sheet.melody.key.mode, stimulus.traits["tempo"]
    stimulus.chords = " ".join(map(str, sheet.chords))
    if (sheet.melody.notes, sheet.melody.bars) != (melody.notes, melody.bars):
        stimulus.notes = sheet.melody.notes


def _traits(version: Version) -> Traits:
    if version.recording:
        return version.recording.traits
    seconds, parts = clock(version.tempos), [part for part in version.all_parts if part.played]
    # Lengths count only roughly, since each format releases a note in its own way.
    heard = sorted(
        {
            (round(seconds(note.onset), 2), note.pitch, round(log2(max(note.length, 1 / 16))))
            for part in parts
            for note in part.played
        }
    )
    instruments = {
        DRUMS if part.role == DRUMS else INSTRUMENT_MAP[program]
        for part in parts
        for program in part.programs
    }
    onset = LEAD_IN_SECONDS + seconds(min(part.played[0].onset for part in parts))
    return {
        "onset": round(max(onset - (version.cut.start if version.cut else 0), 0), 3),
        "channels": 1,
        "tempo": round(60 * version.length / version.seconds, 1),
        "instruments": sorted(instruments),
        "symbols": bool(version.accompaniment),
        "fermatas": bool(version.fermatas),
        "content": hashlib.sha256(repr(heard).encode()).hexdigest()[:32],
    }


def _volume_audio(protocol: Protocol) -> str | None:
    """None without an audio engine, which a study of recordings does not need."""
    with suppress(InputError):
        sound = sound_of(protocol).checked()
        settings = RenderSettings(sound, audio_format=protocol.audio_format)
        (name,) = render_clips(
            [ClipSpec(volume_sample(sound.instruments))], settings, clips.folder()
        )
        return name and clips.PREFIX + name
    return None

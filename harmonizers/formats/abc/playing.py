"""What the %%MIDI directives of all voices come to, for a tune that is played."""

from collections.abc import Sequence

from harmonizers.formats import unplayed
from harmonizers.formats.abc.directives import (
    CHORD_NAMES,
    CHORD_SOUND,
    NEW_INSTRUMENT,
    PATTERN,
)
from harmonizers.formats.abc.music import Voice
from harmonizers.music.controllers import DEFAULT_VOLUMES, VOLUME
from harmonizers.music.parts import DRUM_CHANNEL, ChordPrograms

USUAL_VOLUME = DEFAULT_VOLUMES[VOLUME]
CHANNELS = [number for number in range(1, 17) if number != DRUM_CHANNEL + 1]


def set_programs(voices: Sequence[Voice]) -> None:
    """Voices that name no channel take the free ones in turn. Those on one share its program."""
    playbacks = [voice.fields.playback for voice in voices]
    free = (x for x in CHANNELS if all(x != playback.channel for playback in playbacks))
    channels = [str(playback.channel or next(free, "")) for playback in playbacks]
    by_channel: dict[str, int] = {}
    for channel, playback in zip(channels, playbacks, strict=True):
        by_channel |= playback.programs
        if channel and "voice" in playback.programs:
            by_channel[channel] = playback.programs["voice"]
    for channel, voice in zip(channels, voices, strict=True):
        voice.staff.program = voice.fields.playback.programs.get("voice", by_channel.get(channel))


def chord_programs(voices: Sequence[Voice], remarks: list[str]) -> ChordPrograms:
    """The voices that have chords come first."""
    playbacks = [voice.fields.playback for voice in sorted(voices, key=lambda x: not x.quotes)]

    def first(player: str) -> int | None:
        programs = [each.programs[player] for each in playbacks if player in each.programs]
        if len(set(programs)) > 1:
            remarks.append(NEW_INSTRUMENT)
        return next(iter(programs), None)

    return ChordPrograms(first("chord"), first("bass"))


def playback_remarks(voices: Sequence[Voice]) -> list[str]:
    playbacks = [voice.fields.playback for voice in voices]
    volumes = {volume for each in playbacks for volume in each.volumes or [USUAL_VOLUME]}
    remarks = [remark for playback in playbacks for remark in playback.remarks]
    if not any(voice.quotes for voice in voices):
        remarks = [each for each in remarks if each not in (PATTERN, CHORD_SOUND, CHORD_NAMES)]
    return [*remarks, unplayed.BALANCE] if len(volumes) > 1 else remarks

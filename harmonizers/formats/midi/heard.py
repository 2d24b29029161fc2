"""The parts of a MIDI file that can be heard, each with all the controls of its channel."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from harmonizers.errors import InputError
from harmonizers.formats.midi.channels import Channel
from harmonizers.formats.midi.events import Events
from harmonizers.formats.midi.tracks import DRUM_NAME
from harmonizers.music.controllers import DEFAULT_VOLUMES, EXPRESSION, PAN, RESET, SUSTAIN
from harmonizers.music.parts import CONTROL, DRUMS, Control, Part, PlayedNote
from harmonizers.music.piece import check_length

DATA_ENTRY, PARAMETER, OTHER_PARAMETERS = 6, (101, 100), (99, 98)  # controllers
COARSE_TUNING, IN_TUNE = {101: 0, 100: 2}, 64
# A reset returns these controllers to these values, and leaves the volume.
AFTER_A_RESET = {EXPRESSION: 127, SUSTAIN: 0}
# In quarter notes. A note may reach this far out of a muted stretch and still count as muted.
SLIVER = 0.125
MUTED = (
    "its notes at volume or expression 0 are neither played nor scored; "
    "raise the volume if they should be"
)
ONE_KIT = (
    "its drum channels are played as one, so they share a kit and a volume; "
    "give a recording to keep them apart"
)
DRUMS_BY_NAME = (
    "a track that is named for drums is on no drum channel, so its notes are played and scored "
    "as pitches; move it to channel 10"
)
TRANSPOSED = (
    "a channel is transposed by coarse tuning, which its scored notes and chords do not follow; "
    "transpose the notes themselves"
)


def heard_parts(events: Events) -> tuple[list[Part], list[str], list[str]]:
    """The parts, the names of their tracks, and the remarks on the file."""
    check_length(0, sum(len(channel.part.played) for channel in events.channels))
    sharing = defaultdict(list)
    for channel in events.channels:
        sharing[channel.port, channel.number].append(channel)
    parts, names, remarks = [], [], [*events.remarks, *events.unplayed]
    for channel in events.channels:
        if not channel.part.played:
            continue
        controls = _shared_controls(channel, sharing[channel.port, channel.number])
        heard = _unmuted(channel.part.played, controls)
        remarks += [MUTED] if len(heard) < len(channel.part.played) else []
        if heard:
            # MIDI's own default is the piano, whatever the study's instruments.
            parts.append(Part(channel.part.role, heard, controls).with_default_program(0))
            names.append(channel.track_name)
    if MUTED in remarks and not parts:
        raise InputError("the volume of every track is 0, so it is silent")
    return parts, names, list(dict.fromkeys([*remarks, *_remarks(parts, names)]))


def _shared_controls(channel: Channel, sharing: Sequence[Channel]) -> tuple[Control, ...]:
    """A track may leave its instrument or its pedal to another on the same channel."""

    def subject(control: Control) -> tuple[int, int]:
        return control.kind, control.data[0] if control.kind == CONTROL else 0

    own = set(map(subject, channel.part.controls))
    controls = [
        control
        for other in sharing
        for control in other.part.controls
        if other is channel or subject(control) not in own
    ]
    return tuple(_with_resets_spelled_out(sorted(controls, key=lambda control: control.time)))


def _with_resets_spelled_out(controls: Sequence[Control]) -> Iterator[Control]:
    moved: set[int] = set()
    for control in controls:
        yield control
        if control.kind == CONTROL and control.data[0] == RESET:
            for number in sorted(moved):
                yield Control(control.time, CONTROL, (number, AFTER_A_RESET[number]))
            moved.clear()
        elif control.kind == CONTROL and control.data[0] in AFTER_A_RESET:
            moved.add(control.data[0])


def _unmuted(notes: Sequence[PlayedNote], controls: Sequence[Control]) -> tuple[PlayedNote, ...]:
    """A note that swells out of silence, or fades into it, stays."""
    levels, is_muted_from = dict(DEFAULT_VOLUMES), {}
    for time, kind, data in controls:
        if kind == CONTROL and data[0] in levels:
            levels[data[0]] = data[1]
            is_muted_from[time] = 0 in levels.values()
    starts: list[float] = []
    ends: list[float] = []
    for time, is_muted in is_muted_from.items():
        if is_muted == (len(starts) == len(ends)):
            (starts if is_muted else ends).append(time)
    ends.append(inf)

    def is_heard(note: PlayedNote) -> bool:
        sliver = min(SLIVER, note.length / 8)
        stretch = bisect_right(starts, note.onset + sliver) - 1
        return stretch < 0 or ends[stretch] <= note.onset + note.length - sliver

    return tuple(filter(is_heard, notes) if starts else notes)


def _remarks(parts: Sequence[Part], names: Sequence[str]) -> Iterator[str]:
    kits = {
        tuple(each for each in part.controls if (each.kind, each.data[0]) != (CONTROL, PAN))
        for part in parts
        if part.role == DRUMS
    }
    if len(kits) > 1:
        yield ONE_KIT
    for part, name in zip(parts, names, strict=True):
        if part.role != DRUMS and DRUM_NAME.fullmatch(name[:100]):
            yield DRUMS_BY_NAME
        if part.role != DRUMS and _is_transposed(part):
            yield TRANSPOSED


def _is_transposed(part: Part) -> bool:
    chosen: dict[int, int] = {}
    for number, value in (data for _, kind, data in part.controls if kind == CONTROL):
        if number in PARAMETER:
            chosen[number] = value
        elif number in OTHER_PARAMETERS:
            chosen = {}
        elif number == DATA_ENTRY and value != IN_TUNE and chosen == COARSE_TUNING:
            return True
    return False

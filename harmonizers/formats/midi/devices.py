"""What a MIDI file sets up in a GM, GM2, GS or XG synthesizer: its drums, banks and tuning."""

import re
from bisect import bisect_right
from collections.abc import Iterable

from harmonizers.formats.midi.messages import Message
from harmonizers.music.controllers import BANK, BANK_VARIATION
from harmonizers.music.parts import CONTROL, DRUM_CHANNEL, PROGRAM_CHANGE

GM2_DRUMS, GM2_PITCHED, XG_DRUMS = 120, 121, (126, 127)  # banks
SYSTEM_EXCLUSIVE = 0xF0
# GS numbers its parts from the drums.
GS_CHANNELS = (DRUM_CHANNEL, *range(9), *range(10, 16))
# System-exclusive messages in hex. The second byte names a device, and may be any.
RESETS = {
    "GM": re.compile("7e..090[12]"),
    "GM2": re.compile("7e..0903"),
    "GS": re.compile("41..4212[04]0007f"),
    "XG": re.compile("431.4c00007[ef]"),
}
GS_RHYTHM_PART = re.compile("41..4212401(.)15(..)")
XG_PART_MODE = re.compile("431.4c080(.)07(..)")
# Each with any value but its neutral one.
RETUNING = re.compile(
    "7[ef]..080[124-7]|7[ef]..080[89].{6}(?!(40)+f7|(4000)+f7)"  # MIDI's tuning standard
    "|7f..040[34](?!0040)"  # its master tuning
    "|41..421240(0000(?!00040000)|(0005|1.16)(?!40)|1.4[0-9ab](?!(40)+..f7))"
    "|431.4c(000000(?!00040000)|(000006|080.(08|4[1-9a-c]))(?!40))"
)
MASTER_VOLUME = re.compile("(?:7f..0401..|41..4212400004|431.4c000004)(..)")
BANKS = (
    "it picks sounds from other banks, which are played as their General MIDI instruments; "
    "give a recording to keep them"
)
TUNING = (
    "its system-exclusive tuning or transposition is not played; "
    "transpose the notes themselves, or give a recording"
)
FADE = "its changes of master volume are not played; use each channel's volume, or give a recording"


class Device:
    """The sixteen channels of one port. `messages` are those of all its tracks, in time order."""

    def __init__(self, messages: Iterable[Message]) -> None:
        self._standard = ""
        self._banks: dict[tuple[int, int], int] = {}  # by channel and controller
        self._drums = [[(0, channel == DRUM_CHANNEL)] for channel in range(16)]
        self._master_volumes: set[str] = set()
        self.unplayed: list[str] = []
        self.in_other_banks: set[int] = set()
        for tick, status, data in messages:
            kind, channel = status & 0xF0, status & 0x0F
            if status == SYSTEM_EXCLUSIVE:
                self._read_exclusive(tick, data.hex())
            elif kind == CONTROL and data[0] in (BANK, BANK_VARIATION):
                self._banks[channel, data[0]] = data[1]
                if self._is_drum_bank(self._banks.get((channel, BANK))):
                    self._drums[channel].append((tick, True))
            elif kind == PROGRAM_CHANGE:
                self._read_program(tick, channel)

    def plays_drums(self, channel: int, tick: int) -> bool:
        changes = self._drums[channel]
        return changes[bisect_right(changes, tick, key=lambda change: change[0]) - 1][1]

    def _is_drum_bank(self, bank: int | None) -> bool:
        """In GS, the banks of XG's drums hold the pitched sounds of older modules."""
        return bank == GM2_DRUMS or (bank in XG_DRUMS and self._standard != "GS")

    def _read_program(self, tick: int, channel: int) -> None:
        bank = self._banks.get((channel, BANK))
        if self._is_drum_bank(bank):
            return
        if bank == GM2_PITCHED or (bank is not None and self._standard == "XG"):
            self._drums[channel].append((tick, False))
        # GS uses the variation to name a model of synthesizer.
        is_varied = self._banks.get((channel, BANK_VARIATION)) and self._standard != "GS"
        if (bank not in (None, 0, GM2_PITCHED) or is_varied) and not self._drums[channel][-1][1]:
            self.in_other_banks.add(channel)

    def _read_exclusive(self, tick: int, text: str) -> None:
        if standard := next((name for name, reset in RESETS.items() if reset.match(text)), ""):
            self._standard = standard
            self._banks.clear()
            for channel, changes in enumerate(self._drums):
                changes.append((tick, channel == DRUM_CHANNEL))
        elif part := GS_RHYTHM_PART.match(text):
            self._drums[GS_CHANNELS[int(part[1], 16)]].append((tick, part[2] != "00"))
        elif part := XG_PART_MODE.match(text):
            self._drums[int(part[1], 16)].append((tick, part[2] != "00"))
        elif RETUNING.match(text):
            self.unplayed.append(TUNING)
        elif volume := MASTER_VOLUME.match(text):
            self._master_volumes.add(volume[1])
            if len(self._master_volumes) > 1:
                self.unplayed.append(FADE)

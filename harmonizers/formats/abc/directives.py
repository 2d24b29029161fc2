"""The %%MIDI directives of abc2midi and of the ABC standard, other than transpositions."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from harmonizers.formats import unplayed
from harmonizers.formats.remarks import quoted
from harmonizers.music import controllers

MEZZO_FORTE = 80  # abc2midi's velocity on a beat
VOLUMES = (controllers.VOLUME, controllers.EXPRESSION)
# Pan and effects are off in every clip.
INAUDIBLE_CONTROLLERS = (controllers.PAN, controllers.REVERB, controllers.CHORUS)
ACCOMPANISTS = ("chord", "bass")
REMEDY = "convert it with abc2midi to keep"
PATTERN = f"its chords are held, not played in its %%MIDI gchord pattern; {REMEDY} that"
CHORD_SOUND = f"its settings for the chords' octave and volume are ignored; {REMEDY} them"
ACCENTS = f"its %%MIDI accents on beats are not played; {REMEDY} them"
DRONE = f"its drone is not played; {REMEDY} it"
TUNING = "its temperament or tuning is not played; give a recording to keep it"
BANKS = "its banks of sounds are not played, only General MIDI's; give a recording to keep them"
CHORD_NAMES = (
    f"the chords that it defines by %%MIDI chordname keep their usual tones; {REMEDY} them"
)
NEW_INSTRUMENT = f"a voice and the chords each keep their first instrument; {REMEDY} the changes"
UNPLAYED = {
    r"drumon": unplayed.PERCUSSION,
    r"droneon": DRONE,
    r"beatstring|ptstress|stressmodel": ACCENTS,
    r"temperament(linear|equal)?|tuningsystem|snt": TUNING,
    r"chordname": CHORD_NAMES,
    r"trim|expand": unplayed.ARTICULATION,
    r"(random)?chordattack": unplayed.ARPEGGIOS,
    r"portamento|pitchbend": unplayed.GLISSANDI,
}
# These switch something off, or only shape what has a remark of its own when it is used.
QUIET = re.compile(
    r"(drum(off|map|bars)?|drone(off)?|grace(divider)?|fermata\w+|deltaloudness|gchordbars"
    r"|(no)?beataccents|noportamento|temperamentnormal|makechordchannels|bend\w+)\b"
    r"|(trim|expand|(random)?chordattack) 0|c 60|$"
)


@dataclass
class Playback:
    """What is set for one voice so far. `dynamic` is 1 at mezzo forte.

    `programs` has the General MIDI program for "voice", "chord" and "bass", and for any channel by
    its number. Once the voice `has_begun`, it keeps its instrument.
    """

    channel: int | None = None
    programs: dict[str, int] = field(default_factory=dict)
    has_begun: bool = False
    dynamic: float = 1
    broken_share: Fraction | None = None  # of its length, that `>` adds to a note
    remarks: list[str] = field(default_factory=list)
    volumes: set[int] = field(default_factory=set)
    _switched_off: set[str] = field(default_factory=set)

    @property
    def is_muted(self) -> bool:
        return self.dynamic <= 0 or bool(self._switched_off & {"voice", *map(str, VOLUMES)})

    @property
    def plays_chords(self) -> bool:
        off = self._switched_off
        return not (off & {"gchordoff", "gchord"} or off >= {"chordvol", "bassvol"})

    def read(self, text: str) -> None:
        """`text` is what follows %%MIDI."""
        command, _, rest = (text := " ".join(text.split())).partition(" ")
        numbers = [int(x) for x in re.findall(r"(?<!\S)[+-]?\d{1,3}(?!\S)", rest)]
        match command, numbers:
            case "program", [program]:
                self._set_program("voice", program)
            case "program", [channel, program, *_]:
                self._set_program(str(channel), program)
            case "chordprog" | "bassprog", [program, *_]:
                self._set_program(command.removesuffix("prog"), program)
                self.remarks += [CHORD_SOUND] if re.search(r"octave=[+-]?[1-9]", rest) else []
            case "voice", _:
                self._read_voice(rest)
            case "channel", [channel]:
                self.channel = channel
            case "gchordon" | "gchordoff", _:
                self._switch("gchordoff", command == "gchordon")
            case "gchord", _:
                self._switch(command, is_on := bool(rest.strip("z0123456789 ")))
                self.remarks += [PATTERN] if is_on else []
            case "chordvol" | "bassvol", [volume]:
                self._switch(command, volume > 0)
                self.remarks.append(CHORD_SOUND)
            case "beat", [first, strong, weak, *_]:
                self.dynamic = (strong or max(first, weak)) / MEZZO_FORTE
                self.remarks += [] if first == strong == weak else [ACCENTS]
            case "beatmod", [step]:
                self.dynamic += step / MEZZO_FORTE
            case "ratio", [long, short] if long > 0 and short > 0:
                self.broken_share = Fraction(long - short, long + short)
            case "control", [controller, value]:
                self._read_control(controller, value, is_for_chords=rest[0].isalpha())
            case _ if not QUIET.match(text):
                self.remarks.append(_remark_on(command))

    def _read_voice(self, settings: str) -> None:
        """The standard counts instruments and banks from 1."""
        if instrument := re.search(r"\binstrument=(\d{1,3})", settings):
            self._set_program("voice", int(instrument[1]) - 1)
        self.remarks += [BANKS] if re.search(r"\bbank=(?!1\b)", settings) else []
        self._switch("voice", "mute" not in settings.split())

    def _read_control(self, controller: int, value: int, is_for_chords: bool) -> None:
        if controller in INAUDIBLE_CONTROLLERS:
            return
        if is_for_chords:
            self.remarks.append(CHORD_SOUND)
        elif controller in VOLUMES:
            self._switch(str(controller), value > 0)
            self.volumes |= {value} - {0}
        elif value:
            known = {controllers.BANK: BANKS, controllers.BANK_VARIATION: BANKS}
            known[controllers.SUSTAIN] = unplayed.PEDAL
            self.remarks.append(known.get(controller) or _remark_on("control"))

    def _set_program(self, player: str, program: int) -> None:
        if not 0 <= program < 128:
            self.remarks.append("an instrument outside General MIDI's 128 is not played; change it")
        elif not self.has_begun or (player in ACCOMPANISTS and player not in self.programs):
            self.programs[player] = program
        elif self.programs.get(player) != program:
            self.remarks.append(NEW_INSTRUMENT)

    def _switch(self, name: str, is_on: bool) -> None:
        self._switched_off = self._switched_off - {name} if is_on else self._switched_off | {name}


def _remark_on(command: str) -> str:
    known = (said for names, said in UNPLAYED.items() if re.fullmatch(names, command))
    return next(known, f"its %%MIDI directive {quoted(command)} is not followed; {REMEDY} it")

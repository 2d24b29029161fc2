"""Reading ABC (standard 2.1), many tunes to a file.

music21 is not used for this, because it is silently wrong on ordinary tunes: an accidental
does not last the bar, part orders are ignored, and a chord spelled Cd is lost.
"""

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from functools import partial

from harmonizers.errors import InputError
from harmonizers.formats.abc.fields import Fields
from harmonizers.formats.abc.lines import COMMENT, MUSIC, tune_lines
from harmonizers.formats.abc.music import Voice
from harmonizers.formats.abc.parts import in_playing_order
from harmonizers.formats.abc.quotes import place_chords
from harmonizers.formats.abc.tokens import FOREIGN, TOKEN
from harmonizers.formats.layout import lay_out
from harmonizers.formats.remarks import passed_over
from harmonizers.formats.staves import Staff, gather_chords, gather_voices, melody_staff
from harmonizers.music.piece import NO_CHOICES, Choices, Entry, Piece, plausible_tempo

TUNE_START = re.compile(r"(?m)^(?=[ \t]*X:)")
# Above the first tune, these fields hold for every tune.
SHARED_FIELD = re.compile(
    r"(?m)^(?:[LMU]:|(?:%%|I:)(?:propagate-accidentals|MIDI transpose)).{,80}\n"
)
LONGEST_TUNE, MOST_VOICES = 250_000, 64
# How much of its line a token may look ahead.
LOOK_AHEAD = 80


def entries(text: str, source: str, title: str, choices: Choices = NO_CHOICES) -> Iterator[Entry]:
    header, *tunes = TUNE_START.split(text)
    if not tunes:  # A lone tune may lack its X: line.
        header, tunes = "", [header]
    elif re.search(r"(?m)^K:", header):  # So may the first of several.
        header, tunes = "", [header, *tunes]
    shared = "".join(SHARED_FIELD.findall(header)[:20])
    line = header.count("\n") + 1
    for tune in tunes:
        named = re.search(r"(?m)^[ \t]*T:(.{,200})", tune)
        name = COMMENT.sub("", named[1]).strip() if named else ""
        label = f"{source}: {name or 'tune'} (line {line})"
        first_line = line - shared.count("\n")
        yield Entry(label, partial(_read, shared + tune, first_line, name or title, choices))
        line += tune.count("\n")


def _read(text: str, first_line: int, title: str, choices: Choices) -> Piece:
    if len(text) > LONGEST_TUNE:
        raise InputError(f"it is longer than the limit of {LONGEST_TUNE:,} characters; split it")
    tune = TuneReader()
    for number, letter, value in tune_lines(text, first_line, tune.remarks):
        try:
            if letter == MUSIC:
                tune.read_music(value)
            else:
                tune.read_field(letter, value)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from error
    return tune.finish(title, choices)


class TuneReader:
    """Hands fields and music to their voices, and keeps what holds for the whole tune."""

    def __init__(self) -> None:
        self.remarks: list[str] = []
        self._shared = Fields()  # until the first voice begins
        self._declared: dict[str, str] = {}  # the header's V: lines
        self._voices: dict[str, Voice] = {}
        self._voice: Voice | None = None
        self._in_body = False
        self._tempos: dict[Fraction, float] = {}  # by written time
        self._order = ""
        self._part_times: dict[str, Fraction] = {}
        self._letters = {"H": "!fermata!", "O": "!coda!", "S": "!segno!"}
        self._unknown: list[str] = []

    def read_field(self, letter: str, value: str) -> None:
        fields = self._voice.fields if self._voice else self._shared
        name = next(iter(value.split()), "")
        if letter == "V" and not self._in_body:
            self._declared[name] = value
        elif letter == "V":
            self._enter(name).read_field(letter, value, self.remarks)
        elif letter == "P" and self._in_body:
            if self._voice:
                self._voice.read_bar_line("||")
            reached = (voice.bars.elapsed for voice in self._voices.values())
            self._part_times.setdefault(value, max(reached, default=Fraction(0)))
        elif letter in "PY":  # The Nottingham collection keeps its part order in Y.
            self._order = value
        elif letter == "Q" and (tempo := _tempo(value, fields.unit_length)):
            self._tempos.setdefault(self._voice.time if self._voice else Fraction(0), tempo)
        elif letter == "U" and (defined := re.fullmatch(r"(\S)\s*=\s*(.+)", value)):
            self._letters[defined[1]] = defined[2]
        elif letter == "m":
            self._unknown.append(f"m:{value}")
        elif self._voice:
            self._voice.read_field(letter, value, self.remarks)
        else:
            fields.read(letter, value, self.remarks)
        if letter == "K" and not self._in_body:
            self._in_body, fields.unit = True, fields.unit_length

    def read_music(self, line: str) -> None:
        if not self._in_body:
            raise InputError("music comes before the key; add a line such as K:G above it")
        place = 0
        while place < len(line):
            if not (token := TOKEN.match(line, place)):
                raise InputError(f"'{line[place : place + 12]}' is not ABC music")
            place = token.end()
            kind, text = token.lastgroup, token[0]
            if kind == "letter" and text in self._letters:
                text = self._letters[text]
                kind = "text" if text.startswith('"') else "decoration"
            if kind == "field":
                self.read_field(text[1], text[3:-1].strip())
            elif kind == "letter" and re.fullmatch(FOREIGN, text):
                self._unknown.append(text)
            elif kind != "ignored":
                voice = self._voice or self._enter(next(iter(self._declared), "1"))
                voice.read_token(kind, text, line[place : place + LOOK_AHEAD])

    def finish(self, title: str, choices: Choices) -> Piece:
        voices, remarks = list(self._voices.values()), self.remarks
        for voice in voices:
            voice.read_bar_line("|")
        remarks += passed_over("a macro or an unknown decoration", self._unknown)
        staves = [voice.staff for voice in voices]
        melody = melody_staff(staves, choices, "voice", remarks)
        place_chords(voices, melody, remarks)
        gather_chords(melody, staves, choices, "voice", remarks)
        programs = gather_voices(melody, staves, remarks) if choices.every_voice else {}
        _share_repeats(melody, staves, remarks)
        for time, tempo in self._tempos.items():
            if place := melody.locate(time):
                place[0].form.tempos[place[1]] = tempo
        measures = in_playing_order(melody, self._order, self._part_times, remarks)
        opening = plausible_tempo(next(iter(self._tempos.values()), None))
        piece = lay_out(measures, title, opening, remarks, choices)
        return replace(piece, programs=programs)

    def _enter(self, name: str) -> Voice:
        """Voices keep the order of the header, if it names them."""
        for new in [*self._declared, name] if name not in self._voices else ():
            if len(self._voices) >= MOST_VOICES:
                raise InputError(f"it has more than the limit of {MOST_VOICES} voices")
            if new not in self._voices:
                self._voices[new] = Voice(new, deepcopy(self._shared))
                self._voices[new].read_field("V", self._declared.get(new, new), self.remarks)
        self._voice = self._voices[name]
        return self._voice


def _share_repeats(melody: Staff, staves: list[Staff], remarks: list[str]) -> None:
    """People write repeat signs and jumps in one voice only."""

    def is_steered(staff: Staff) -> bool:
        return any(measure.form.plays or measure.form.signs for measure in staff.measures)

    for staff in staves:
        if not is_steered(melody) and is_steered(staff) and staff.starts == melody.starts:
            for measure, other in zip(melody.measures, staff.measures, strict=True):
                measure.form = other.form
            remarks.append(f"the repeats of voice {staff.alias} are taken for the melody too")


def _tempo(value: str, unit: Fraction) -> float | None:
    """Quarter notes a minute. A bare number counts unit lengths."""
    if match := re.search(r"(\d{1,3})/([1-9]\d?)\s*=\s*(\d{1,4})", value):
        return 4 * int(match[1]) / int(match[2]) * int(match[3])
    return float(unit * int(value)) if value.isdecimal() else None

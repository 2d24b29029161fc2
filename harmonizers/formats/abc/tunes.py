"""Reading ABC (standard 2.1), many tunes to a file.

music21 is not used for this, because it is silently wrong on ordinary tunes: an accidental
does not last the bar, part orders are ignored, and a chord spelled Cd is lost.
benchmarks/reader_checks/abc.py says where we differ from abc2midi.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from functools import partial

from harmonizers.errors import InputError
from harmonizers.formats import unplayed
from harmonizers.formats.abc.decorations import LETTERS
from harmonizers.formats.abc.fields import Fields, tempo_of
from harmonizers.formats.abc.lines import COMMENT, MUSIC, tune_lines
from harmonizers.formats.abc.music import Voice
from harmonizers.formats.abc.parts import in_playing_order
from harmonizers.formats.abc.playing import chord_programs, playback_remarks, set_programs
from harmonizers.formats.abc.quotes import place_chords, silence_chords
from harmonizers.formats.abc.tokens import FOREIGN, IN_A_CHORD, TOKEN
from harmonizers.formats.layout import lay_out
from harmonizers.formats.remarks import passed_over
from harmonizers.formats.staves import Staff, gather_chords, gather_voices, melody_staff
from harmonizers.music.piece import NO_CHOICES, Choices, Entry, Piece, plausible_tempo

TUNE_START = re.compile(r"(?m)^(?=[ \t]*X:)")
# Above the first tune, these fields hold for every tune.
SHARED_FIELD = re.compile(r"(?m)^(?:[LMU]:|(?:%%|I:)(?:propagate-accidentals|MIDI)).{,80}\n")
LONGEST_TUNE, MOST_VOICES = 250_000, 64
# How much of its line a token may look ahead.
LOOK_AHEAD = 80
# One I: field may hold several directives.
DIRECTIVE = re.compile(r"\bMIDI\b[\s=]*")
# In the header, abc2midi gives these to the voice that was last declared, or else to the first.
FOR_ONE_VOICE = re.compile(r"(program|channel|control|voice)\b")
FOR_A_NAMED_VOICE = re.compile(r"voice\s+(?!mute\b)([^\s=]+)(?!\S)")
SWUNG = re.compile(r"(?i)hornpipe|swing|shuffle")
SYMBOL_LINES = (
    "the chords and decorations of its s: lines are passed over; put them among the notes"
)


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
    tune = TuneReader(choices.as_played)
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

    def __init__(self, as_played: bool) -> None:
        self.remarks: list[str] = []
        self._as_played = as_played
        self._unplayed: list[str] = []
        self._waiting: dict[str | None, list[str]] = defaultdict(list)  # directives, by voice
        self._header_tempo = ""  # which may count a unit length that is stated later
        self._shared = Fields()  # until the first voice begins
        self._declared: dict[str, str] = {}  # the header's V: lines
        self._voices: dict[str, Voice] = {}
        self._voice: Voice | None = None
        self._in_body = False
        self._tempos: dict[Fraction, float] = {}  # by written time
        self._order = ""
        self._part_times: dict[str, Fraction] = {}
        self._letters = dict(LETTERS)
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
        elif letter == "Q" and not self._in_body:
            self._header_tempo = value
        elif letter == "Q":
            self._read_tempo(value, fields)
        elif letter == "R" and SWUNG.search(value) and not value.lower().startswith("hornpipe"):
            self._unplayed.append(unplayed.SWING)
        elif letter == "s":
            self.remarks.append(SYMBOL_LINES)
        elif letter == "I" and DIRECTIVE.match(value):
            for text in DIRECTIVE.split(value)[1:]:
                self._read_directive(text.strip())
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
            if self._header_tempo:
                self._read_tempo(self._header_tempo, fields)

    def _read_tempo(self, value: str, fields: Fields) -> None:
        if tempo := tempo_of(value, fields.unit_length):
            self._tempos[self._voice.time if self._voice else Fraction(0)] = tempo
        if not plausible_tempo(tempo):
            self._unplayed.append(unplayed.ODD_TEMPO if tempo else unplayed.TEMPO_WORDS)
        self._unplayed += [unplayed.SWING] if SWUNG.search(value) else []

    def _read_directive(self, text: str) -> None:
        named = FOR_A_NAMED_VOICE.match(text)
        if named and named[1] not in self._voices:
            self._waiting[named[1]].append(text)
        elif voice := self._voices[named[1]] if named else self._voice:
            voice.read_directive(text)
        elif FOR_ONE_VOICE.match(text):
            self._waiting[next(reversed(self._declared), None)].append(text)
        else:
            self._shared.read_directive(text, for_all_voices=True)

    def read_music(self, line: str) -> None:
        if not self._in_body:
            raise InputError("music comes before the key; add a line such as K:G above it")
        place = 0
        while place < len(line):
            if not (token := TOKEN.match(line, place)):
                raise InputError(f"'{line[place : place + 12]}' is not ABC music")
            place = token.end()
            kind, text, ahead = token.lastgroup, token[0], line[place : place + LOOK_AHEAD]
            if kind == "notes" and text.startswith("["):
                for mark in IN_A_CHORD.finditer(text):
                    self._read_token(mark.lastgroup, mark[0], text[mark.end() :][:LOOK_AHEAD])
                text = IN_A_CHORD.sub("", text)
            self._read_token(kind, text, ahead)

    def _read_token(self, kind: str | None, text: str, ahead: str) -> None:
        if kind == "letter" and text in self._letters:
            text = self._letters[text]
            kind = "text" if text.startswith('"') else "decoration"
        if kind == "field":
            self.read_field(text[1], text[3:-1].strip())
        elif kind == "letter" and re.fullmatch(FOREIGN, text):
            self._unknown.append(text)
        elif kind != "ignored":
            voice = self._voice or self._enter(next(iter(self._declared), "1"))
            voice.read_token(kind, text, ahead)

    def finish(self, title: str, choices: Choices) -> Piece:
        voices, remarks = list(self._voices.values()), self.remarks
        for voice in voices:
            voice.read_bar_line("|")
        remarks += passed_over("a macro or an unknown decoration", self._unknown)
        staves = [voice.staff for voice in voices]
        melody = melody_staff(staves, choices, "voice", remarks)
        place_chords(voices, melody, remarks)
        for_chords = chord_programs(voices, self._unplayed)
        if self._as_played:
            remarks += [*self._unplayed, *playback_remarks(voices)]
            for voice in voices:
                silence_chords(voice, remarks)
        set_programs(voices)
        gather_chords(melody, staves, choices, "voice", remarks)
        programs = gather_voices(melody, staves, remarks) if choices.every_voice else {}
        _share_repeats(melody, staves, remarks)
        for time, tempo in self._tempos.items():
            if place := melody.locate(time):
                place[0].form.tempos[place[1]] = tempo
        measures = in_playing_order(melody, self._order, self._part_times, remarks)
        opening = plausible_tempo(next(iter(self._tempos.values()), None))
        piece = lay_out(measures, title, opening, remarks, choices)
        return replace(piece, programs=programs, chord_programs=for_chords)

    def _enter(self, name: str) -> Voice:
        """Voices keep the order of the header, if it names them."""
        for new in [*self._declared, name] if name not in self._voices else ():
            if len(self._voices) >= MOST_VOICES:
                raise InputError(f"it has more than the limit of {MOST_VOICES} voices")
            if new not in self._voices:
                voice = self._voices[new] = Voice(new, deepcopy(self._shared), self._as_played)
                voice.read_field("V", self._declared.get(new, new), self.remarks)
                for text in [*self._waiting.pop(None, []), *self._waiting.pop(new, [])]:
                    voice.read_directive(text)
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

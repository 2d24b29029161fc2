"""Reading ABC (standard 2.1), many tunes to a file.

music21 is not used for this, because it is silently wrong on ordinary tunes: an accidental
does not last the bar, part orders are ignored, and a chord spelled Cd is lost.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from harmonizers.errors import InputError
from harmonizers.formats.abc.fields import Fields, part_order
from harmonizers.formats.abc.music import Music
from harmonizers.formats.notation import Measure, lay_out
from harmonizers.formats.piece import MOST_BARS, Entry, Piece, plausible_tempo
from harmonizers.formats.repeats import unfold

# A line of music may also start with a letter and a colon, as in "G:|".
FIELD = re.compile(r"([A-Za-z+]):(?![|:])\s*(.*)")
COMMENT = re.compile(r"(?<!\\)%.*")
TUNE_START = re.compile(r"(?m)^(?=[ \t]*X:)")
# Above the first tune, these fields hold for every tune.
SHARED_FIELD = re.compile(r"(?m)^(?:[LM]:|(?:%%|I:)propagate-accidentals).{,80}\n")
LONGEST_TUNE = 250_000


def entries(text: str, source: str, title: str) -> Iterator[Entry]:
    header, *tunes = TUNE_START.split(text)
    if not tunes:  # A lone tune may lack its X: line.
        header, tunes = "", [header]
    shared = "".join(SHARED_FIELD.findall(header)[:10])
    line = header.count("\n") + 1
    for tune in tunes:
        named = re.search(r"(?m)^[ \t]*T:(.{,200})", tune)
        name = COMMENT.sub("", named[1]).strip() if named else ""
        label = f"{source}: {name or 'tune'} (line {line})"
        first_line = line - shared.count("\n")
        yield Entry(label, partial(_read_tune, shared + tune, first_line, name or title))
        line += tune.count("\n")


def _plain(line: str) -> str:
    """Without its comment, and with the quotes that a word processor curled made straight."""
    line = re.sub("^%%", "I:", line.strip())
    line = re.sub("[\u2018\u2019]", "'", re.sub("[\u201c\u201d\u201e]", '"', line))
    stripped = COMMENT.sub("", line).strip()
    return "r:" if line and not stripped else stripped  # An empty line would end the tune.


def _read_tune(text: str, first_line: int, title: str) -> Piece:
    if len(text) > LONGEST_TUNE:
        raise InputError(f"it is longer than the limit of {LONGEST_TUNE:,} characters; split it")
    music = Music(Fields())
    after_blank_line = False
    for number, line in enumerate(map(_plain, text.split("\n")), start=first_line):
        after_blank_line = after_blank_line or (not line and music.has_begun)
        try:
            if field := FIELD.fullmatch(line):
                music.read_field(field[1], field[2])
            # Free text may follow a tune, but so may more music after a stray blank line.
            elif "|" in line or (music.fields.in_body and not after_blank_line):
                music.read_line(line)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from error
    music.finish()
    tempo = plausible_tempo(music.fields.tempo)
    return lay_out(_in_playing_order(music), title, tempo, music.remarks)


def _in_playing_order(music: Music) -> list[Measure]:
    order, starts = part_order(music.fields.order), music.part_starts
    if not order or not starts or not set(order) <= starts.keys():
        if order and starts:
            music.remarks.append("its part order names a missing part, so it is read as written")
        return unfold(music.measures, double_bars_open=True)
    bounds = dict(pairwise([*sorted(set(starts.values())), len(music.measures) + 1]))
    parts = {
        name: unfold(music.measures[start : bounds[start]], double_bars_open=True)
        for name, start in starts.items()
    }
    if sum(len(parts[name]) for name in order) > 2 * MOST_BARS:
        raise InputError(f"with its parts it is longer than the limit of {MOST_BARS:,} bars")
    introduction = unfold(music.measures[: min(bounds)], double_bars_open=True)
    return introduction + [measure for name in order for measure in parts[name]]

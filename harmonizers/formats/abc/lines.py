"""Which lines of an ABC tune are fields, which are music, and which are neither."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from harmonizers.formats.abc.tokens import is_prose
from harmonizers.formats.remarks import passed_over
from harmonizers.formats.signs import signs_in

# A line of music may also start with a note and a colon, as in "G:|".
FIELD = re.compile(r"(?![A-Ga-gxyzZ] ?:[|:])([A-Za-z+]) ?:\s*(.*)")
# In lower case these letters name no field, and m: is a macro only with an equals sign.
MISTYPED_FIELD = re.compile(r"[klqtv]:|m:[^=]*$")
COMMENT = re.compile(r"(?<!\\)%.*")
MUSIC = ""


class Line(NamedTuple):
    """`letter` is the field's, or MUSIC."""

    number: int
    letter: str
    value: str


def tune_lines(text: str, first_number: int, remarks: list[str]) -> Iterator[Line]:
    """By the standard a blank line ends a tune, but people also leave one inside it.

    So it ends the tune only after `|]`, or before prose or a title. A V: or P: field opens the tune
    again. A tune with a blank line in its header `is_spaced` throughout, and none ends it.
    """
    in_body = has_begun = is_closed = after_blank = is_spaced = is_over = has_field = False
    skipped = []
    for number, line in _plain_lines(text, first_number):
        field = FIELD.fullmatch(line)
        if not line:
            after_blank, is_spaced = has_begun, is_spaced or (has_field and not has_begun)
            continue
        if after_blank and field and field[1] in "VP":
            is_closed = False
        elif after_blank and not is_spaced:
            is_over = is_over or is_closed or (field[1] == "T" if field else is_prose(line))
        if is_over:
            skipped += [] if field and field[1] not in "TK" else [line]
        elif field:
            has_field, in_body = True, in_body or field[1] == "K"
            yield Line(number, field[1], field[2].strip())
        elif in_body and "|" not in line and signs_in(line):
            yield Line(number, MUSIC, f'"^{line}"')
        elif is_prose(line) or ("|" not in line and (after_blank or not in_body)):
            skipped.append(line)
        else:
            if after_blank and not is_spaced:
                remarks.append("the music after a blank line is read as part of the tune")
            has_begun, is_closed, after_blank = True, line.endswith("|]"), False
            yield Line(number, MUSIC, line)
    remarks += passed_over("text outside the music", skipped)


def _plain_lines(text: str, first_number: int) -> Iterator[tuple[int, str]]:
    """Without comments and blocks of text, and with curled quotes made straight."""
    in_block = False
    for number, written in enumerate(text.split("\n"), start=first_number):
        line = re.sub("^%%", "I:", written.strip())
        line = re.sub("[\u2018\u2019]", "'", re.sub("[\u201c\u201d\u201e]", '"', line))
        if line.startswith(("I:begin", "I:end")):
            in_block = line.startswith("I:begin")
        elif not in_block and not line.startswith("%"):
            line = line[0].upper() + line[1:] if MISTYPED_FIELD.match(line) else line
            yield number, COMMENT.sub("", line).strip()

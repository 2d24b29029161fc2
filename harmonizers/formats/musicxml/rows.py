"""Chord symbols at one time: rows above one another, or a sequence over one long note."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from xml.etree.ElementTree import Element

from harmonizers.symbols import NO_SYMBOL, Symbol

# In tenths of a staff space. A line of text is higher than this, and a symbol wider.
ROW_HEIGHT, SYMBOL_WIDTH = 12, 25
BOTTOM_LINE = -40
LONG_NOTE = 2
# So many pairs of symbols at one interval, and no others, are a capo row even over long notes.
FEWEST_CAPO_PAIRS = 4


@dataclass
class Printed:
    """A harmony element. Unless it has an offset, it stands over the `note` that follows it."""

    onset: Fraction
    symbol: Symbol | None
    element: Element
    note: Element | None = None
    note_length: Fraction = Fraction(0)
    follows: Fraction | None = None  # the onset of the note before it, if it ends its measure

    @property
    def is_below(self) -> bool:
        height = float(self.element.get("default-y", 0))
        return self.element.get("placement") == "below" or height < BOTTOM_LINE

    @property
    def sidelined(self) -> tuple[bool, ...]:
        """The signs that it is not the main symbol, from the surest."""
        return (
            self.symbol is None,
            self.element.get("type") in ("alternate", "implied"),
            self.element.get("print-object") == "no",
            self.element.get("font-style") == "italic",
            self.is_below,
            (self.element.findtext("staff") or "1").strip() != "1",
        )

    def distance_to(self, other: "Printed", axis: str) -> float:
        """On the page. A default position counts only if both have one."""
        names = [f"relative-{axis}"]
        if all(f"default-{axis}" in one.element.attrib for one in (self, other)):
            names.append(f"default-{axis}")
        return sum(float(other.element.get(n, 0)) - float(self.element.get(n, 0)) for n in names)

    def is_beside(self, other: "Printed") -> bool:
        return abs(self.distance_to(other, "x")) >= SYMBOL_WIDTH

    def is_in_row_of(self, other: "Printed") -> bool:
        level = abs(self.distance_to(other, "y")) < ROW_HEIGHT or self.is_beside(other)
        return level and self.sidelined == other.sidelined and self.note is other.note


def main_symbols(
    measures: Sequence[Sequence[Printed]], remarks: list[str]
) -> list[list[tuple[Fraction, Symbol]]]:
    """Each measure's chords, one at a time."""
    groups: dict[tuple[int, Fraction], list[Printed]] = defaultdict(list)
    for index, measure in enumerate(measures):
        for printed in measure:
            groups[index, printed.onset].append(printed)
    has_capo_row = _is_doubled(list(groups.values()))
    rows = {time: _main_row(group) for time, group in groups.items()}
    # A program that puts a sequence before a long note does so before a short one too.
    writes_sequences = any(len(row) > 1 and _is_sequence(row) for row in rows.values())
    chords: list[list[tuple[Fraction, Symbol]]] = [[] for _ in measures]
    for (index, onset), group in groups.items():
        row = rows[index, onset]
        in_turn = _is_sequence(row) or (writes_sequences and row[0].note_length > 0)
        taken = row if in_turn and not has_capo_row else row[:1]
        following = groups.get((index + 1, Fraction(0)), [])
        if early := _crowded_out(row[:1] if has_capo_row else row, following):
            _put_before_bar_line(early, chords[index])
            remarks.append(
                "where several chord symbols fall on one bar line, the earlier ones are moved "
                "before it"
            )
            taken = [] if following else row[-1:]
        elif {one.symbol for one in group} != {one.symbol for one in taken}:
            remarks.append(
                "where chord symbols are stacked, as with a capo row or alternatives, the main "
                "one is taken"
            )
        if len(taken) > 1:
            remarks.append("chord symbols over one note share its length evenly")
        for place, one in enumerate(taken):
            if one.symbol is None:
                remarks.append("a chord symbol with no root or of an unknown kind is read as N.C.")
            time = onset + one.note_length * place / len(taken)
            chords[index].append((time, one.symbol or NO_SYMBOL))
    return chords


def _crowded_out(row: Sequence[Printed], following: Sequence[Printed]) -> Sequence[Printed]:
    """Logic writes symbols after a measure's last note. Only one can begin the next measure."""
    if row[0].follows is None:
        return []
    is_taken = following and all(one.symbol != row[-1].symbol for one in following)
    return row if is_taken else row[:-1]


def _put_before_bar_line(row: Sequence[Printed], chords: list[tuple[Fraction, Symbol]]) -> None:
    """They share the last note, with any symbol that it already has."""
    end, start = row[0].onset, row[0].follows or Fraction(0)
    over_it = [at for at, _ in chords if start <= at < end]
    start, first = max(over_it, default=start), 1 if over_it else 0
    for place, one in enumerate(row, start=first):
        chords.append((start + (end - start) * place / (first + len(row)), one.symbol or NO_SYMBOL))


def _main_row(group: Sequence[Printed]) -> list[Printed]:
    """Other rows are printed above the main one."""
    main = min(group, key=lambda one: one.sidelined)
    for one in group:
        is_lower = main.distance_to(one, "y") < 0 and not one.is_in_row_of(main)
        if is_lower and one.sidelined == main.sidelined and not one.is_below:
            main = one
    return [one for one in group if one.is_in_row_of(main)]


def _is_sequence(row: Sequence[Printed]) -> bool:
    length = row[0].note_length
    return length >= LONG_NOTE or (length > 0 and row[0].is_beside(row[-1]))


def _is_doubled(groups: Sequence[Sequence[Printed]]) -> bool:
    """Whether the chords come with their own transpositions, always by the same interval."""
    intervals = set()
    sounding = [group for group in groups if group[0].symbol != NO_SYMBOL]
    pairs = [group for group in sounding if len(group) > 1]
    for group in pairs:
        symbols = [one.symbol for one in group if one.symbol]
        if len(symbols) != 2 or symbols[0].steps != symbols[1].steps:
            return False
        intervals.add((symbols[1].root - symbols[0].root) % 12)
    if not all(_is_sequence(pair) or pair[0].follows is not None for pair in pairs):
        return len(intervals) == 1 and len(pairs) * 2 > len(sounding)
    return len(intervals) == 1 and len(pairs) == len(sounding) >= FEWEST_CAPO_PAIRS

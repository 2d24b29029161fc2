"""The order in which measures are played: repeats, endings, da capo and dal segno."""

from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.formats.jumps import Jump, find_jumps
from harmonizers.formats.notation import Form, Measure
from harmonizers.music.piece import MOST_BARS

# Measures may be shorter than bars, and skipped endings take a step too.
MOST_STEPS = 4 * MOST_BARS
LONGEST_ENDING = 64
NO_OPENING = (
    "a repeat that has no opening sign goes back to where the repeat before it began, "
    "as editors play it; add the sign if it should begin later"
)
SHORT_BRACKET = (
    "an ending whose bracket stops before its repeat sign is taken to last until that sign; "
    "draw the bracket up to it"
)
MISNUMBERED = "its misnumbered endings are played in their order; number them from 1"


class Repeat(NamedTuple):
    """A passage from `start`, played `plays` times, whose last measure or ending is `last`."""

    start: int
    last: int
    plays: int


class RepeatRole(NamedTuple):
    """Of a measure that closes a repeat or lies in one of its endings."""

    repeat: Repeat
    turns: Container[int]  # on which it is played


def unfold(
    measures: Sequence[Measure],
    remarks: list[str],
    double_bars_open: bool = False,
    as_players: bool = False,
) -> list[Measure]:
    """A lone repeat sign goes back to the end of the last repeat.

    With `double_bars_open`, as in section 4.8 of ABC 2.1, a double bar stops it too.
    With `as_players`, it goes to that repeat's start, as in MuseScore and Verovio, unless either
    repeat has endings: there the two programs differ. Our guesses on endings are then told too.
    """
    forms = [measure.form for measure in measures]
    roles = _roles(forms, remarks, double_bars_open, as_players)
    jumps = find_jumps([form.signs for form in forms], remarks)
    steps = list(islice(_steps(forms, roles, jumps), MOST_STEPS + 1))
    if len(steps) > MOST_STEPS:
        raise InputError(f"with its repeats it is longer than the limit of {MOST_BARS:,} bars")
    return [measures[index] for index, played in steps if played]


def endings_that_lead_back(forms: Sequence[Form]) -> Iterator[range]:
    """The measures of each ending but the last of its repeat."""
    index = 0
    while index < len(forms):
        endings = _endings(forms, index) if forms[index].endings else []
        yield from (ending for ending in endings if forms[ending[-1]].plays)
        index = endings[-1].stop if endings else index + 1


def _roles(
    forms: Sequence[Form], remarks: list[str], double_bars_open: bool, as_players: bool
) -> dict[int, RepeatRole]:
    roles: dict[int, RepeatRole] = {}
    opened: list[int] = []
    implied_start = 0
    for index, form in enumerate(forms):
        if form.repeat_start:
            opened.append(index)
        if index in roles:
            continue
        endings = _endings(forms, index) if form.endings else []
        if endings or form.plays:
            meets_ending = endings or forms[implied_start - 1].endings
            if not opened and implied_start and as_players and not meets_ending:
                remarks.append(NO_OPENING)
                implied_start = roles[implied_start - 1].repeat.start
            elif not opened and implied_start and implied_start - 1 not in roles:
                remarks.append("a repeat that has no opening sign goes back to the last double bar")
            elif not opened and implied_start and not double_bars_open:  # as ABC always has it
                remarks.append(
                    "a repeat that has no opening sign goes back to the last repeat's end"
                )
            start = opened.pop() if opened else implied_start
            if endings:
                roles |= _ending_roles(forms, start, endings)
                remarks += _guesses(forms, endings) if as_players else []
            else:
                roles[index] = RepeatRole(Repeat(start, index, form.plays), range(form.plays + 1))
            implied_start = roles[index].repeat.last + 1
        elif form.double_bar and double_bars_open:
            implied_start = index + 1
    if opened:
        remarks.append("a repeat that is never closed is played once")
    if any(form.endings and index not in roles for index, form in enumerate(forms)):
        remarks.append("endings that have no repeat sign are played one after the other")
    return roles


def _endings(forms: Sequence[Form], first: int) -> list[range]:
    """The endings of one repeat. Brackets are often drawn too short, so the repeat signs decide.

    MuseScore keeps to the bracket, and so makes 33 bars of a chorus of 32.
    """
    endings: list[range] = []
    while stop := _end_of_ending(forms, first, is_first=not endings):
        endings.append(range(first, stop))
        first = stop
        if first == len(forms) or not forms[first].endings:
            return endings
    return [*endings, range(first, _end_of_bracket(forms, first))] if endings else []


def _end_of_ending(forms: Sequence[Form], first: int, is_first: bool) -> int | None:
    """Just past the repeat sign that closes the ending; None for the last, which has none."""
    bracket_end = _end_of_bracket(forms, first)
    for index in range(first, min(first + LONGEST_ENDING, len(forms))):
        form = forms[index]
        if (index >= bracket_end and form.endings) or (index > first and form.repeat_start):
            return None
        if form.plays:
            another_follows = index + 1 < len(forms) and forms[index + 1].endings
            return index + 1 if another_follows or is_first else None
    return None


def _end_of_bracket(forms: Sequence[Form], first: int) -> int:
    stop = first + 1
    while stop < min(first + LONGEST_ENDING, len(forms)):
        if forms[stop].endings != forms[first].endings or forms[stop].repeat_start:
            break
        stop += 1
    return stop


def _guesses(forms: Sequence[Form], endings: Sequence[range]) -> Iterator[str]:
    if any(not forms[ending[-1]].endings for ending in endings):
        yield SHORT_BRACKET
    if _are_misnumbered([forms[ending.start].endings for ending in endings]):
        yield MISNUMBERED


def _are_misnumbered(turns: Sequence[frozenset[int]]) -> bool:
    numbers = sorted(number for numbers in turns for number in numbers)
    return numbers != list(range(1, len(numbers) + 1))


def _ending_roles(
    forms: Sequence[Form], start: int, endings: Sequence[range]
) -> dict[int, RepeatRole]:
    """Endings that are misnumbered are taken in their order, so that none is lost."""
    turns = [forms[ending.start].endings for ending in endings]
    if _are_misnumbered(turns):
        turns = [frozenset([number]) for number in range(1, len(endings) + 1)]
    # After a lone first ending, the music simply goes on.
    repeat = Repeat(start, endings[-1][-1], sum(map(len, turns)) + (len(endings) == 1))
    return {
        index: RepeatRole(repeat, own)
        for ending, own in zip(endings, turns, strict=True)
        for index in ending
    }


def _steps(
    forms: Sequence[Form], roles: dict[int, RepeatRole], jumps: dict[int, Jump]
) -> Iterator[tuple[int, bool]]:
    """Each measure that the player's eye passes, and whether it is played.

    After a da capo or dal segno, repeats are not taken again unless the score asks for it,
    and last endings are.
    """
    turns: dict[Repeat, int] = {}
    untaken = dict(jumps)
    jump: Jump | None = None  # while the music is played again after it
    index = 0
    while index < len(forms):
        form = forms[index]
        repeat, own_turns = roles.get(index) or RepeatRole(Repeat(index, index, 1), {1})
        if jump and repeat.start <= jump.origin and not _is_retaken(repeat, jump, forms):
            turns[repeat] = repeat.plays
        turn = turns.get(repeat, 1)
        yield index, turn in own_turns
        if turn not in own_turns:
            index += 1
        elif form.plays and turn < repeat.plays:
            # Repeats nested in this one start afresh, unless they share its opening.
            turns = {other: n for other, n in turns.items() if other.start <= repeat.start}
            turns[repeat], index = turn + 1, repeat.start
        elif jump and index in jump.fines:
            return
        elif jump and index == jump.leave:
            index, jump = jump.coda, None
        elif index in untaken:
            jump, turns = untaken.pop(index), {}
            index = jump.target
        else:
            index += 1


def _is_retaken(repeat: Repeat, jump: Jump, forms: Sequence[Form]) -> bool:
    return forms[repeat.last].repeats_after_jump or "withrepeats" in forms[jump.origin].signs

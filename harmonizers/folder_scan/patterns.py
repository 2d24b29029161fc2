"""A pattern of paths, such as `{melody}/{system}_{emotion}.mid`, and the files that match it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path, PurePosixPath

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.ambiguous_names import Reading, choose_readings
from harmonizers.folder_scan.clip_grid import (
    SAMPLE,
    Candidate,
    Cell,
    ClipGrid,
    Expected,
    Variant,
    grid_of,
)
from harmonizers.folder_scan.layouts import ORIGINAL
from harmonizers.folder_scan.listing import MUSIC_SUFFIXES, Listing, Source, stem_of, suffix_of
from harmonizers.folder_scan.spellings import one_spelling
from harmonizers.io.spreadsheets import plain_name

PLACEHOLDER = re.compile(r"\{([^{}/]*)\}")
WILDCARD = re.compile(r"(\{[^{}/]*\}|\*)")
NAMES = ("melody", "system")
ANY_SUFFIX = ".*"
MOST_READINGS = 200  # of one path by one pattern
MOST_FACTORS = 3


class PatternError(InputError):
    """The files may be good, and another pattern may read them."""


def has_wildcard(step: str) -> bool:
    """Whether this step of a path belongs to a pattern."""
    return bool(re.search(r"\{.*\}|\*", step))


def factors_in(pattern: str) -> list[str]:
    """Its placeholders other than {melody}, {system} and {sample}."""
    names = dict.fromkeys(map(plain_name, PLACEHOLDER.findall(pattern)))
    return [name for name in names if name not in (*NAMES, SAMPLE)]


def grid_of_pattern(pattern: str, music: Listing, place: Path, expected: Expected) -> ClipGrid:
    plain = _with_plain_names(pattern)
    factors = [plain_name(factor) for factor in expected.factors]
    _check(plain, factors)
    if optional := [name for name in (*factors, SAMPLE) if f"{{{name}}}" in plain]:
        found = _with_variants(plain, optional, music, expected)
    else:
        matches = map(expression(plain).fullmatch, music)
        found = {match.string: match.groupdict() for match in matches if match}
    if not found or not all(any(x in own for own in found.values()) for x in optional):
        raise PatternError(f"No file in {place} matches '{pattern}'. It has {some(list(music))}.")
    written = [
        Candidate(
            Cell(own["melody"], own.get("system", ORIGINAL)),
            Source(name, music[name]),
            variant=Variant(tuple(own.get(factor, "") for factor in factors), own.get(SAMPLE, "")),
        )
        for name, own in found.items()
    ]
    candidates, notes = one_spelling(written, expected.systems)
    grid = grid_of(pattern, candidates, factors=expected.factors)
    grid.notes += notes
    return grid


def expression(pattern: str) -> re.Pattern[str]:
    """A name that stands twice must be the same both times. The suffix may be in any case."""
    suffix = music_suffix(pattern)
    written, groups = [], dict[str, str]()
    for at, piece in enumerate(WILDCARD.split(_with_plain_names(pattern).removesuffix(suffix))):
        if piece == "*":
            written.append("[^/]*?")
        elif piece in groups:
            written.append(f"(?P={groups[piece]})")
        elif at % 2:
            groups[piece] = piece[1:-1] if piece[1:-1] in NAMES else f"other{at}"
            written.append(f"(?P<{groups[piece]}>[^/]+?)")
        else:
            written.append(re.escape(piece))
    return re.compile(f"{''.join(written)}(?i:{re.escape(suffix)})")


def music_suffix(pattern: str) -> str:
    return PurePosixPath(pattern).suffix if suffix_of(pattern) in MUSIC_SUFFIXES else ""


def _with_plain_names(pattern: str) -> str:
    return PLACEHOLDER.sub(lambda match: f"{{{plain_name(match[1])}}}", pattern)


def _check(pattern: str, factors: Sequence[str]) -> None:
    if unknown := [name for name in factors_in(pattern) if name not in factors]:
        raise PatternError(
            f"stimuli: {{{unknown[0]}}} is unknown. Use {{melody}}, {{system}}, {{sample}} and *, "
            "or name it in `factors`."
        )
    if "{melody}" not in pattern:
        raise PatternError(
            f"stimuli: '{pattern}' lacks {{melody}}, the place of the melody's name."
        )
    if lacking := [name for name in factors if name not in factors_in(pattern)]:
        raise PatternError(
            f"stimuli: '{pattern}' lacks {{{lacking[0]}}}, the place of that factor's level."
        )
    if len(factors) > MOST_FACTORS:
        raise PatternError(f"stimuli: {some(factors)} are more than {MOST_FACTORS} factors.")


def _with_variants(
    pattern: str, optional: Sequence[str], music: Listing, expected: Expected
) -> dict[str, Reading]:
    """A path may lack any of the `optional` placeholders."""
    suffix = music_suffix(pattern)
    stems = [pattern.removesuffix(suffix or ANY_SUFFIX)]
    for name in optional:
        stems += [shorter for stem in stems for shorter in _without(stem, f"{{{name}}}")]
    forms = [(expression(stem), WILDCARD.split(stem)) for stem in dict.fromkeys(stems)]
    readings = {}
    for name in music:
        if suffix.lower() in ("", suffix_of(name)):
            stem = stem_of(name)
            readings[name] = [
                reading
                for quick_test, pieces in forms
                if quick_test.fullmatch(stem)
                for reading in islice(_readings(pieces, stem, {}), MOST_READINGS)
            ]
    matching = {name: own for name, own in readings.items() if own}
    return choose_readings(matching, optional, expected.systems)


def _without(pattern: str, placeholder: str) -> list[str]:
    """The ways to leave it out: with its folder, or with the text on one side of it or both."""
    steps = pattern.split("/")
    at = next((at for at, step in enumerate(steps) if placeholder in step), None)
    if at is None:
        return [pattern]
    pieces = WILDCARD.split(steps[at])  # text and wildcards in turn
    place = pieces.index(placeholder)
    spans = [(place - 1, place + 1), (place, place + 2)]
    spans += [(place - 1, place + 2)] if place in (1, len(pieces) - 2) else []
    rests = [["".join(pieces[:start] + pieces[end:])] for start, end in spans]
    if len(PLACEHOLDER.findall(steps[at])) == 1:
        rests = [[]]
    shorter = ("/".join([*steps[:at], *rest, *steps[at + 1 :]]) for rest in rests)
    return [each for one in shorter for each in _without(one, placeholder)]


def _readings(pieces: Sequence[str], text: str, known: Mapping[str, str]) -> Iterator[Reading]:
    """Every way to match. `pieces` are text and wildcards in turn, with text at both ends."""
    if not text.startswith(pieces[0]):
        return
    text = text.removeprefix(pieces[0])
    if len(pieces) == 1:
        yield from [] if text else [dict(known)]
        return
    name, rest = pieces[1][1:-1], pieces[2:]
    touches_next = len(rest) > 1 and not rest[0] and "*" not in (pieces[1], rest[1])
    for end in range(bool(name), len(text.partition("/")[0]) + 1):
        value = text[:end]
        # `{system}{sample}` cuts `ours12` only between the letters and the digits.
        if touches_next and value[-1].isdigit() == text[end : end + 1].isdigit():
            continue
        if text.startswith(rest[0], end) and known.get(name, value) == value:
            yield from _readings(rest, text[end:], {**known, name: value} if name else known)

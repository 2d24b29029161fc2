"""Designs that cannot work. Each check raises ValueError with the reason."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from math import fsum, isclose

from harmonizers.excerpt import SHORTEST_SECONDS
from survey.criteria import BRACES
from survey.sections import refuse_repeats, require

# A factor is a placeholder, a column of the stimuli and a column of the exports.
RESERVED_NAMES = ("melody", "system", "sample", "file", "song", "image", "bars", "seconds")
# The columns of the exports and of the analysis, beside which a factor's own would stand.
COLUMN_NAMES = (
    *("participant", "trial", "criterion", "position", "rank", "rating", "label", "preference"),
    *("system_a", "system_b", "winner", "loser", "rating_a", "rating_b", "right_label"),
    *("lowest_rating", "highest_rating", "pilot", "optional", "comment", "optional_trials"),
    *("unchanged_by", "unchanged_by_a", "unchanged_by_b", "melody_withdrawn"),
    *("seconds_references", "seconds_melody", "seconds_a", "seconds_b"),
    *("plays", "plays_melody", "plays_a", "plays_b", "duration_seconds", "status", "simulated"),
    *("country", "gender", "age", "age_group", "musical_background", "harmony_knowledge"),
    *("attention_passed", "headphones_passed", "headphone_score", "trials_answered", "language"),
    *("consented_on", "consented_at", "recruiter_id", "exclusion_reason"),
    *("mode", "tempo", "chords", "notes", "midi", "audio", "source", "file_sample"),
    *("low", "high", "repeat"),
)
COLUMN_PREFIXES = ("question_", "scale_")


def check_factors(factors: Sequence[str], has_stimuli: bool, questions: Sequence[str]) -> None:
    refuse_repeats(factors, "factor")
    if factors and not has_stimuli:
        raise ValueError("factors are for `stimuli`, whose pattern or table gives their levels")
    for name in factors:
        if name in RESERVED_NAMES:
            raise ValueError(f"a factor cannot be named '{name}', because that name is reserved")
        if name in COLUMN_NAMES or name.startswith(COLUMN_PREFIXES):
            raise ValueError(
                f"a factor cannot be named '{name}', since the exports or the analysis have such "
                f"a column already. Rename it, perhaps to 'given_{name}'"
            )
        if name in questions:
            raise ValueError(f"'{name}' names both a factor and a question. Rename one")


def check_placeholders(
    factors: Sequence[str], in_criteria: Sequence[str], elsewhere: Sequence[str]
) -> None:
    """Braces that resemble no factor are just text."""
    for name in (name for text in in_criteria for name in BRACES.findall(text)):
        close = get_close_matches(name.strip().lower(), factors, n=1, cutoff=0.7)
        if close and name not in factors:
            raise ValueError(
                f"a criterion's words have {{{name}}}, which is not a factor, so listeners would "
                f"see it with its braces. Did you mean {{{close[0]}}}?"
            )
    for name in factors:
        if any(f"{{{name}}}" in text for text in elsewhere):
            raise ValueError(
                f"{{{name}}} can only stand in a criterion's words, because the level changes "
                "from trial to trial"
            )


def check_excerpt(bars: tuple[int, int] | None, seconds: tuple[float, float] | None) -> None:
    if bars and seconds:
        raise ValueError("give the excerpt in `bars` or in `seconds`, not in both")
    if bars and not 1 <= bars[0] <= bars[1]:
        raise ValueError(f"bars is {list(bars)}. Give the first and the last, such as [1, 8]")
    if seconds and not 0 <= seconds[0] < seconds[1]:
        given = f"[{seconds[0]:g}, {seconds[1]:g}]"
        raise ValueError(f"seconds is {given}. Give the start and the end, such as [0, 20]")
    if seconds and seconds[1] - seconds[0] < SHORTEST_SECONDS:
        raise ValueError(f"seconds must span at least {SHORTEST_SECONDS} s")


def check_against(against: str | None, systems: Sequence[str], versions: int) -> None:
    if not against:
        return
    require([against], systems, "system of this study")
    if versions == 1:
        raise ValueError(
            "against is for trials of two or more versions. For trials of one version, use `shares`"
        )


def check_shares(shares: Mapping[str, float], systems: Sequence[str], versions: int) -> None:
    if not shares:
        return
    require(shares, systems, "system of this study")
    if versions > 1:
        raise ValueError(
            "shares is for trials of one version. For trials of several versions, use `against`"
        )
    total, others = fsum(shares.values()), [name for name in systems if name not in shares]
    if others and (total > 1 or isclose(total, 1)):
        raise ValueError(f"the shares add up to {total:g}, which leaves no trial for '{others[0]}'")
    # Thirds may be written as 0.33.
    if not others and not isclose(total, 1, abs_tol=0.011):
        raise ValueError(f"every system has a share, so they must add up to 1, not to {total:g}")

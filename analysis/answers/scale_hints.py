"""The options that would let a column of refused ratings be read."""

import re
from collections.abc import Iterable

from analysis.answers import cells
from harmonizers.errors import shell_word
from survey.criteria import MOST_BUTTONS

USUAL_SCALES = (
    (1, 5), (0, 4), (0, 5), (-1, 1), (-2, 2), (1, 7), (0, 6), (-3, 3), (1, 9), (1, 10), (0, 10),
    (-5, 5), (0, 100), (-50, 50), (-100, 100),
)  # fmt: skip
# Fewer ratings outside the scale are more likely slips, or a code such as 99 for no answer.
LEAST_SHARE_OUTSIDE = 0.05
LEAST_VALUES_OF_A_SLIDER = 4
MOST_WORDS_SHOWN = 12
CODES_FOR_NO_ANSWER = {-999, -99, -9, 99, 999}
NO_ANSWER = re.compile(
    r"(i )?(don.?t|do not|can.?t|cannot) (know|tell|say)|no (answer|opinion)|not applicable|skipped"
)


def about_the_scale(texts: Iterable[str], points: range, criterion: str) -> str:
    """Sentences to follow a refusal. `criterion` is empty if the table has only one."""
    texts = [text for text in texts if not cells.is_blank(text)]
    meanings = {text: cells.number_in(text) for text in dict.fromkeys(texts)}
    if words := [text for text, number in meanings.items() if number is None]:
        if all(NO_ANSWER.fullmatch(cells.folded(word)) for word in words):
            pairs = " ".join(shell_word(f"{word}=") for word in words[:MOST_WORDS_SHOWN])
            return f"\nTo count it as no answer: --words {pairs}"
        pairs = " ".join(shell_word(f"{word[:60]}=NUMBER") for word in words[:MOST_WORDS_SHOWN])
        return f" Or give each word its number, or nothing for no answer: --words {pairs}"
    numbers = [number for text in texts if (number := meanings[text]) is not None]
    outside = {number for number in numbers if not points[0] <= number <= points[-1]}
    if len(outside) == 1 and outside <= CODES_FOR_NO_ANSWER:
        code = next(text for text, number in meanings.items() if number in outside)
        return f"\nIf it stands for no answer: --words={shell_word(f'{code}=')}"
    advice = (
        f" These ratings run from {min(numbers):g} to {max(numbers):g}. "
        "If their scale is another, give it as --scale LOW,HIGH."
    )
    option = scale_option(numbers, points, criterion)
    return f"{advice} This one would fit: {option}" if option else advice


def scale_option(numbers: list[float], points: range, criterion: str = "") -> str:
    """Empty if the ratings fit `points`, or if what does not fit looks like a slip."""
    is_slider = len(points) > MOST_BUTTONS
    unfit = [x for x in numbers if not points[0] <= x <= points[-1] or (x % 1 and not is_slider)]
    if not unfit or len(unfit) < LEAST_SHARE_OUTSIDE * len(numbers):
        return ""
    is_spread = len(set(unfit)) >= LEAST_VALUES_OF_A_SLIDER and 2 * len(unfit) > len(numbers)
    for low, high in USUAL_SCALES:
        if low <= min(numbers) and max(numbers) <= high:
            if high - low >= MOST_BUTTONS and not is_spread:
                return ""
            ends = shell_word(f"{criterion}={low},{high}" if criterion else f"{low},{high}")
            return f"--scale={ends}" if ends.startswith("-") else f"--scale {ends}"
    return ""

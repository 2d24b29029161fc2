"""One ABC voice's measures, with the bar lines and signs between them."""

import re
from fractions import Fraction

from harmonizers.formats.notation import Measure, ending_numbers
from harmonizers.formats.signs import Signs, add_signs

# Up to the next note on the line, if no bar line comes first.
BEFORE_A_NOTE = re.compile(r'(?:"[^"]*"|![^!|]*!|\[[A-Za-z]:[^\]]*\]|[^|:"A-Ga-gzxZ])*+[A-Ga-gzxZ]')


class Bars:
    def __init__(self, measures: list[Measure]) -> None:
        self.closed = measures
        self.open = Measure()
        self.elapsed = Fraction(0)  # in the closed measures
        self._coming: Signs = {}
        self._has_left_for_coda = False

    @property
    def is_empty(self) -> bool:
        return not self.open.form.length

    def reach(self, time: Fraction) -> None:
        """A note or rest ends at this time of the open measure."""
        self.open.form.length = time
        add_signs(self.open.form.signs, self._coming)
        self._coming = {}

    def read_bar_line(self, text: str) -> None:
        if not self.is_empty:
            self.closed.append(self.open)
            self.elapsed += self.open.form.length
            self.open = Measure()
        form = self.open.form
        line = re.sub(r"\s*\[?\d.*", "", text).replace("[|]", "|")
        if self.closed:
            before = self.closed[-1].form
            before.double_bar |= any(sign in line for sign in ("||", "|]", "[|"))
            if line.startswith(":"):  # "::|" plays three times
                before.plays = 1 + (len(line) - len(line.lstrip(":")) if "|" in line else 1)
        form.repeat_start |= line.endswith(":")
        form.endings = ending_numbers(text) or form.endings

    def read_signs(self, signs: Signs, rest_of_line: str) -> None:
        """A sign that opens something waits for the next note; one that ends it may look back."""
        is_glyph = "coda" in signs
        if "segno" in signs or (is_glyph and self._has_left_for_coda):
            add_signs(self._coming, signs)
        elif self.is_empty and self.closed and (is_glyph or self._is_on_bar_line(rest_of_line)):
            add_signs(self.closed[-1].form.signs, signs)
        else:
            add_signs(self.open.form.signs, signs)
        if is_glyph or "tocoda" in signs:
            self._has_left_for_coda = "tocoda" in signs or not self._has_left_for_coda

    def _is_on_bar_line(self, rest_of_line: str) -> bool:
        before = self.closed[-1].form
        ends_a_part = before.double_bar or bool(before.plays)
        return not BEFORE_A_NOTE.match(rest_of_line) or (ends_a_part and rest_of_line[0] == " ")

"""How loud each note of a part is: by dynamic marks, or by the velocities that the file states."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from harmonizers.formats.musicxml.attributes import EVERY_STAFF, number_in
from harmonizers.formats.musicxml.layers import VoiceName
from harmonizers.formats.notation import DYNAMICS, Written

Place = tuple[int, Fraction]  # a measure, and the time within it
FORTE_VELOCITY = 90  # MusicXML's `dynamics` attributes are percentages of it
# For the other notes of a part whose marks state velocities, so that its f is louder than they.
EDITORS_MEZZO_FORTE = 80
# Such as sfz, fp or sfpp: a stress on one note, and perhaps a level for those after it.
STRESS = re.compile(r"(?:[sr]f+z?|fz|f(?=p))(?P<after>p*)")
STRESS_SHARE = 0.4  # added to the level in force


class Level(NamedTuple):
    """`share` is 1 at mezzo forte. A stated `velocity` overrules it."""

    share: float = 1
    velocity: int | None = None


class Dynamics:
    """A staff follows its own marks. Until it has one, it follows the staff above."""

    def __init__(self) -> None:
        # By staff, place and voice. The voice counts only where marks meet.
        self._levels: dict[int, dict[Place, dict[int, Level]]] = defaultdict(dict)
        self._stresses: dict[tuple[int, Place], int | None] = {}
        self._places: dict[int, list[Place]] = {}
        self._states_velocities = False
        self._endings: dict[int, range] = {}  # by measure

    def read(self, element: Element, place: Place, staff: int, voice: int) -> None:
        """Of a direction, a sound or a note."""
        velocity = next(filter(_is_stated, map(stated_velocity, element.iter("sound"))), None)
        self._states_velocities |= bool(velocity)
        share, is_stress = None, False
        for mark in element.iterfind("*/dynamics/*"):
            name = (mark.text or "").strip() if mark.tag == "other-dynamics" else mark.tag
            if stress := STRESS.fullmatch(name):
                name, is_stress = stress["after"], True
            share = _share(name) or share
        if is_stress:
            self._stresses[staff, place], velocity = velocity, None
        if share or velocity is not None:
            voices = self._levels[staff].setdefault(place, {})
            before = voices.pop(voice, Level())
            stated = before.velocity if velocity is None else velocity
            voices[voice] = Level(share or before.share, stated)

    def confine_to(self, endings: Iterable[range]) -> None:
        """These measures lead back, so their marks do not hold for what is written after them."""
        self._endings = {measure: ending for ending in endings for measure in ending}

    def applied_to(self, note: Written, measure: int, voice: VoiceName) -> Written:
        """Only once the whole part is read."""
        place = measure, note.onset
        share, velocity = self._level(place, voice)
        followed = {voice.staff, self._leading_staff(place, voice), EVERY_STAFF}
        if stressed := [staff for staff in followed if (staff, place) in self._stresses]:
            share = max(share + STRESS_SHARE, DYNAMICS["f"])
            velocity = self._stresses[max(stressed), place]
        if velocity is None and self._states_velocities:
            velocity = min(round(share * EDITORS_MEZZO_FORTE), 127)
        stated = velocity if note.velocity is None else note.velocity
        return note._replace(dynamic=share, velocity=stated)

    def _leading_staff(self, place: Place, voice: VoiceName) -> int:
        above = (staff for staff in self._levels if 0 < staff <= voice.staff)
        return max((staff for staff in above if self._latest(staff, place)), default=1)

    def _level(self, place: Place, voice: VoiceName) -> Level:
        own = self._latest(self._leading_staff(place, voice), place)
        if not (marks := list(filter(None, [own, self._latest(EVERY_STAFF, place)]))):
            return Level()
        _, voices = max(marks, key=lambda mark: mark[0])
        return voices.get(voice.number) or list(voices.values())[-1]

    def _latest(self, staff: int, place: Place) -> tuple[Place, dict[int, Level]] | None:
        levels = self._levels.get(staff, {})
        if staff not in self._places:
            self._places[staff] = sorted(levels)
        places = self._places[staff]
        index = bisect_right(places, place)
        while index and (ending := self._endings.get(places[index - 1][0])):
            if place[0] in ending:
                break
            index = bisect_left(places, (ending.start, 0))
        return (places[index - 1], levels[places[index - 1]]) if index else None


def stated_velocity(element: Element) -> int | None:
    """Of a note or a sound. MuseScore writes a negative number for a note that has none."""
    text = element.get("dynamics", "").strip()
    if not re.match(r"\+?\d", text):
        return None
    return round(min(number_in(text) * FORTE_VELOCITY / 100, 127))


def _is_stated(velocity: int | None) -> bool:
    return velocity is not None


def _share(mark: str) -> float | None:
    """Beyond ppp and fff, MIDI has hardly any room."""
    return DYNAMICS.get({"n": "ppp", "pf": "mf"}.get(mark) or re.sub(r"(.)\1{3,}", r"\1\1\1", mark))

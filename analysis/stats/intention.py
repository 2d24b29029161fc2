"""The study that somebody means to run, and the effect that they hope to find."""

import math
from dataclasses import dataclass

from analysis.stats.multiplicity import ALPHA, MAIN_WEIGHT
from harmonizers.errors import InputError
from survey.tasks import TASKS


@dataclass(frozen=True)
class Intention:
    """`spread` is the SD, in log odds, of a system's strength among songs and among tastes."""

    systems: int
    melodies: int
    songs: int
    trials: int
    criteria: int
    preference: float  # how often the better system comes out ahead, with a tie as half
    spread: float
    task: str = "pair"
    versions: int = 2
    ties: float = 0
    difference: float | None = None  # in rating points, in place of `preference`
    sd: float = 1

    def __post_init__(self) -> None:
        if self.preference == 0.5:
            raise InputError("A preference of 0.5 is no preference. Try --preference 0.6.")
        if self.melodies < self.trials:
            raise InputError(f"{self.trials} trials need at least as many melodies.")
        if self.songs > self.melodies:
            raise InputError(f"{self.melodies} melodies cannot come from {self.songs} songs.")
        if self.versions not in (possible := TASKS[self.task].versions):
            allowed = " to ".join(map(str, sorted({possible[0], possible[-1]})))
            raise InputError(f"--versions is {self.versions}, but '{self.task}' has {allowed}.")
        if self.versions > self.systems:
            raise InputError(f"{self.versions} versions need as many systems, not {self.systems}.")
        if self.ties / 2 > min(self.preference, 1 - self.preference):
            raise InputError(
                f"A tie counts half, so --ties {self.ties:g} leaves no room for a preference "
                f"beyond {1 - self.ties / 2:g}."
            )

    @property
    def level_of_a_verdict(self) -> float:
        """What Holm's correction first asks of a pair on the main criterion."""
        return ALPHA * (MAIN_WEIGHT if self.criteria > 1 else 1) / math.comb(self.systems, 2)

    @property
    def trials_to_meet_all(self) -> float:
        """With fewer, not every pair would meet, or not every system be heard twice."""
        if self.versions == 1:
            return 2 * self.systems
        return math.comb(self.systems, 2) / math.comb(self.versions, 2)

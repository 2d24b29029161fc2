"""Which melody each of a participant's trials gets."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from operator import add
from random import Random

from survey.assignment.counts import CountTable, PlannedTrial, TrialDesign

# Of equally little used melodies, a trial gets the one that its systems have met least.
# This limits the counts read for one visit: 20 melodies a trial in the longest visit.
COUNTS_WEIGHED = 16_000


class UnheardMelodies:
    """The melodies that one participant can still get, as indices into the design's."""

    def __init__(self, design: TrialDesign, counts: CountTable, rng: Random) -> None:
        self.design, self.counts = design, counts
        self.names, self.songs = list(design.songs), list(design.songs.values())
        self.uses = counts.column("melody")
        self.uses_with = cache(lambda system: counts.column("heard", system))
        self.of_song = defaultdict[str, list[int]](list)
        self.times_heard = dict.fromkeys(self.songs, 0)
        # By how often this participant has heard their song, and their uses. Dicts keep the order.
        self.tiers = defaultdict[tuple[int, float], dict[int, None]](dict)
        for melody in sorted(range(len(self.names)), key=lambda _: rng.random()):
            self.of_song[self.songs[melody]].append(melody)
            self.tiers[0, self.uses[melody]][melody] = None
        # The songs of the melodies with each number of uses, and how many those melodies are.
        self.waiting = {
            uses: Counter(map(self.songs.__getitem__, tier))
            for (_, uses), tier in self.tiers.items()
        }
        self.left = {uses: len(tier) for (_, uses), tier in self.tiers.items()}
        self.most_weighed = COUNTS_WEIGHED // (design.trials * design.versions)
        self.largest_song = max(map(len, self.of_song.values()))

    def take_for(self, systems: tuple[str, ...]) -> PlannedTrial:
        """A least used melody, from a song that this participant has not heard if there is one."""
        if candidates := self._most_due(systems[0]):
            totals: Iterable[float] = [0] * len(candidates)
            for system in systems:
                totals = map(add, totals, map(self.uses_with(system).__getitem__, candidates))
            met = list(totals)
            melody = candidates[met.index(min(met))]
        else:  # this participant has heard all that the system has
            unheard = (melody for tier in self.tiers.values() for melody in tier)
            melody = min(unheard, key=self.uses.__getitem__)
            lacking = self.design.gaps[self.names[melody]]
            having = [system for system in self.design.systems if system not in lacking]
            systems = (min(having, key=lambda system: self.counts["system", system, ""]),)
        self._remove(melody)
        return PlannedTrial(self.names[melody], systems)

    def _most_due(self, system: str) -> list[int]:
        fewest = min(self.left)
        # A song gives each participant one melody, so one with many waiting must not be left last.
        waiting, turns_left = self.waiting[fewest], self.left[fewest] // self.design.trials
        for rank in sorted(self.tiers):
            if 1 < turns_left <= self.largest_song:
                tied = self._with_clip(rank, system)
                urgent = (each for each in tied if waiting.get(self.songs[each], 0) >= turns_left)
                if due := list(islice(urgent, self.most_weighed)):
                    return due
            if due := list(islice(self._with_clip(rank, system), self.most_weighed)):
                return due
        return []

    def _with_clip(self, rank: tuple[int, float], system: str) -> Iterator[int]:
        if not (gaps := self.design.gaps):
            return iter(self.tiers[rank])
        return (each for each in self.tiers[rank] if system not in gaps.get(self.names[each], ()))

    def _remove(self, melody: int) -> None:
        song, uses = self.songs[melody], self.uses[melody]
        times = self.times_heard[song]
        self.times_heard[song] += 1
        for each in self.of_song[song]:
            del self.tiers[times, self.uses[each]][each]
            if each != melody:
                self.tiers[times + 1, self.uses[each]][each] = None
            if not self.tiers[times, self.uses[each]]:
                del self.tiers[times, self.uses[each]]
        self.of_song[song].remove(melody)
        self.waiting[uses][song] -= 1
        self.left[uses] -= 1
        if not self.left[uses]:
            del self.left[uses]

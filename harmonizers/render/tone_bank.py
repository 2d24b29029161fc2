"""Adding plain parts up from single tones, which a whole study shares."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from math import prod

from harmonizers.music.controllers import DEFAULT_VOLUMES, PAN, RESET
from harmonizers.music.parts import CONTROL, DRUMS, PROGRAM_CHANGE, Part
from harmonizers.music.version import Tempos, clock
from harmonizers.render.samples import LEAD_IN_SECONDS, Samples, frames
from harmonizers.render.sound import Sound
from harmonizers.render.synthesize import STEP_SECONDS, Tone, synthesize

# These bound the memory, to about 150 MB.
MOST_SAMPLES_KEPT, MOST_TONES_REMEMBERED = 30_000_000, 100_000
INAUDIBLE = (PAN, RESET)  # controllers that change nothing in mono, or at the start
SWITCHED_OFF = {1, 66, 67}  # modulation and the other pedals, at the value 0


def is_plain(parts: Sequence[Part]) -> bool:
    """Whether each note sounds the same wherever it stands: no drums, pedal, bends or swells."""
    return all(part.role != DRUMS and _gain(part) is not None for part in parts)


class ToneBank:
    """Threads may share one. A tone sounds the same whether it was kept or is played again."""

    def __init__(self, sound: Sound, may_end_early: bool = True) -> None:
        self.sound, self._may_end_early = sound, may_end_early
        self._kept: dict[Tone, Samples] = {}
        self._size = 0
        self._met: set[Tone] = set()

    def add_up(self, parts: Sequence[Part], tempos: Tempos, total: Samples) -> None:
        seconds = clock(tempos)
        places: dict[Tone, list[tuple[int, float]]] = defaultdict(list)
        for part in parts:
            (program,), gain = part.programs, _gain(part) or 0
            for onset, length, pitch, velocity in part.played:
                start = seconds(onset)
                steps = max(1, round((seconds(onset + length) - start) / STEP_SECONDS))
                tone = Tone(program, pitch, velocity, steps, self._may_end_early)
                places[tone].append((frames(LEAD_IN_SECONDS + start), gain))
        tones = sorted(places)
        for tone, played in zip(tones, self._played(tones), strict=True):
            for start, gain in places[tone]:
                place = total[start : start + len(played)]
                place += played[: len(place)] if gain == 1 else played[: len(place)] * gain

    def _played(self, tones: list[Tone]) -> Iterator[Samples]:
        kept = self._kept
        found = {tone: kept[tone] for tone in tones if tone in kept}
        missing = [tone for tone in tones if tone not in found]
        new = synthesize(missing, str(self.sound.engine), self.sound.soundfont_file)
        with closing(new):
            for tone in tones:
                yield found[tone] if tone in found else self._noted(tone, next(new))

    def _noted(self, tone: Tone, samples: Samples) -> Samples:
        """Kept only once it recurs. At varied tempos few do, and fresh memory is slow."""
        if self._size > MOST_SAMPLES_KEPT or len(self._met) > MOST_TONES_REMEMBERED:
            self._kept, self._size, self._met = {}, 0, set()
        if tone in self._met:
            self._kept[tone] = samples
            self._size += len(samples)
        self._met.add(tone)
        return samples


def _gain(part: Part) -> float | None:
    """From the volume that is set before its first note. None if anything else is controlled."""
    volumes = dict(DEFAULT_VOLUMES)
    for time, kind, data in part.controls:
        if kind == PROGRAM_CHANGE:
            continue
        number, value = data[0], data[-1]
        is_early = time <= part.played[0].onset
        if kind == CONTROL and number in volumes and (is_early or volumes[number] == value):
            volumes[number] = value
        elif kind != CONTROL or not (number in INAUDIBLE or (number in SWITCHED_OFF and not value)):
            return None
    # General MIDI's volume curve is a square.
    gain = prod(value / DEFAULT_VOLUMES[number] for number, value in volumes.items()) ** 2
    return gain if len(part.programs) == 1 else None

"""Adding a plain performance up from single tones, each synthesized once for a whole study."""

from collections import defaultdict
from math import prod

from harmonizers.audio.mix import LEAD_IN_SECONDS
from harmonizers.audio.samples import Samples, frames
from harmonizers.audio.sound import Sound
from harmonizers.audio.synthesize import RELEASE_SECONDS, STEP_SECONDS, Tone, synthesize
from harmonizers.formats.midi.events import CONTROL
from harmonizers.playing.performance import DRUMS, PROGRAM_CHANGE, Part, Performance

# Together these bound the memory, to about 200 MB.
MOST_SAMPLES_KEPT, MOST_SAMPLES_AT_ONCE = 30_000_000, 5_000_000
PAN, RESET = 10, 121  # MIDI controllers that change nothing in mono, or at the start
DEFAULT_VOLUMES = {7: 100, 11: 127}
SWITCHED_OFF = {1, 66, 67}  # modulation and the other pedals, at the value 0


def is_plain(performance: Performance) -> bool:
    """Whether each note sounds the same wherever it stands: no drums, pedal, bends or swells."""
    return all(part.role != DRUMS and _gain(part) is not None for part in performance.parts)


class ToneBank:
    """Threads may share one. A tone sounds the same whether it was kept or is played again."""

    def __init__(self, sound: Sound) -> None:
        self.sound = sound
        self._kept: dict[Tone, Samples] = {}
        self._size = 0

    def add_up(self, performance: Performance, total: Samples) -> None:
        seconds = performance.clock()
        places: dict[Tone, list[tuple[int, float]]] = defaultdict(list)
        for part in performance.parts:
            (program,), gain = part.programs, _gain(part) or 0
            for onset, length, pitch, velocity in part.strokes:
                start = seconds(onset)
                steps = max(1, round((seconds(onset + length) - start) / STEP_SECONDS))
                places[Tone(program, pitch, velocity, steps)].append(
                    (frames(LEAD_IN_SECONDS + start), gain)
                )
        for batch in _in_batches(sorted(places)):
            played = self._played(batch)
            for tone in batch:
                for start, gain in places[tone]:
                    place = total[start : start + len(played[tone])]
                    samples = played[tone][: len(place)]
                    place += samples if gain == 1 else samples * gain

    def _played(self, tones: list[Tone]) -> dict[Tone, Samples]:
        kept = self._kept
        found = {tone: kept[tone] for tone in tones if tone in kept}
        if missing := [tone for tone in tones if tone not in found]:
            new = synthesize(missing, str(self.sound.engine), self.sound.soundfont_file)
            found |= new
            if self._size > MOST_SAMPLES_KEPT:
                self._kept, self._size = {}, 0
            self._kept.update(new)
            self._size += sum(map(len, new.values()))
        return found


def _in_batches(tones: list[Tone]) -> list[list[Tone]]:
    batches: list[list[Tone]] = [[]]
    size = 0
    for tone in tones:
        if size > MOST_SAMPLES_AT_ONCE:
            batches, size = [*batches, []], 0
        batches[-1].append(tone)
        size += frames(tone.steps * STEP_SECONDS + RELEASE_SECONDS)
    return batches


def _gain(part: Part) -> float | None:
    """From the volume that is set before its first note. None if anything else is controlled."""
    volumes = dict(DEFAULT_VOLUMES)
    for time, kind, data in part.controls:
        if kind == PROGRAM_CHANGE:
            continue
        number, value = data[0], data[-1]
        is_early = time <= part.strokes[0].onset
        if kind == CONTROL and number in volumes and (is_early or volumes[number] == value):
            volumes[number] = value
        elif kind != CONTROL or not (
            number in (PAN, RESET) or (number in SWITCHED_OFF and not value)
        ):
            return None
    # General MIDI's volume curve is a square.
    gain = prod(value / DEFAULT_VOLUMES[number] for number, value in volumes.items()) ** 2
    return gain if len(part.programs) == 1 else None

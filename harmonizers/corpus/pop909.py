"""POP909's melodies, joined with the chords and keys that POP909-CL corrected.

Only POP909 has a melody track, and only POP909-CL has true bar lines. Each song is cut into
eight-bar clips and split by its number, like the fixed clips of the benchmarks, which another
program cut. Those leave out the songs whose number ends in 0, which we train on.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from statistics import median

from harmonizers.corpus.excerpts import MOST_RESTS
from harmonizers.errors import InputError
from harmonizers.formats.files import contents, failure
from harmonizers.formats.midi.events import Events, read_events
from harmonizers.io.progress import track
from harmonizers.music.chords import TimedChord, chords_between
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, Note
from harmonizers.music.passages import notes_between
from harmonizers.music.piece import Entry, Piece, top_line
from harmonizers.music.recognition import block_chord

CLIP_BARS = 8
CLIP = CLIP_BARS * BAR
SIXTEENTH = 0.25
# The melodies were played detached, so a rest up to this long is closed.
LONGEST_GAP = 0.5
LARGEST_SHIFT, SHIFT_STEPS = 16, 24
# The share of melody notes that must be found in the other file at one shift.
LEAST_MATCH = 0.5
MISALIGNED = ("518", "620")
SPLIT_BY_LAST_DIGIT = {"1": "test", "2": "validation"}


def entries(paths: Sequence[Path]) -> Iterator[Entry]:
    numbered = [(path.stem.strip(), path) for path in paths if re.fullmatch(r"\d+ ?", path.stem)]
    originals = {number: path for number, path in numbered if path.parent.name == number}
    corrected = {number: path for number, path in numbered if path.parent.name != number}
    if not (originals and corrected):
        raise InputError(
            "pop909 needs two folders, or their zip files: POP909 from music-x-lab/POP909-Dataset "
            "and POP909_processed from AndyWeasley2004/POP909-CL-Dataset. Pass both as PATH."
        )
    numbers = sorted(originals.keys() | corrected.keys())
    for number in track(numbers, "Reading POP909", len(numbers)):
        try:
            if number not in originals or number not in corrected:
                raise InputError("it is in only one of POP909 and POP909-CL")
            original = read_events(contents(originals[number]))
            found = clips(number, original, read_events(contents(corrected[number])))
        except InputError as error:
            yield failure(f"POP909 song {number}", str(error))
        else:
            yield from (Entry(clip.title, partial(replace, clip)) for clip in found)


def clips(number: str, original: Events, corrected: Events) -> list[Piece]:
    if odd := [meter for _, meter in corrected.meters if not meter.is_common]:
        raise InputError(f"it is in {odd[0]}; only 4/4 and 2/2 are used")
    if number in MISALIGNED:
        raise InputError("its corrected chords are known to be out of step with its notes")
    melodies = [part.notes for part in original.tracks if part.name == "MELODY"]
    if not (melodies and len(corrected.tracks) == 2 and corrected.keys):
        raise InputError("it lacks its melody, its chords or its key")
    piano, blocks = (part.notes for part in corrected.tracks)
    melody = _on_the_grid(melodies[0], shift_between(melodies[0], piano))
    chords = _chords(blocks)
    keys = [(0, corrected.keys[0][1]), *corrected.keys[1:]]
    found = [
        Piece(
            title=f"pop909-{number}-bar{start // BAR:03}",
            notes=notes_between(melody, start, start + CLIP, origin=start),
            chords=chords_between(chords, start, start + CLIP, origin=start),
            length=CLIP,
            signatures=[(0, Signature.of_key([k for at, k in keys if at <= start][-1], True))],
            section=True,
            song=f"pop909/{number}",
            split=SPLIT_BY_LAST_DIGIT.get(number[-1], "train"),
        )
        for start in _clip_starts(melody, [at for at, _ in keys])
    ]
    if not found:
        raise InputError(f"it has no stretch of {CLIP_BARS} bars with enough melody")
    return found


def shift_between(melody: Sequence[Note], piano: Sequence[Note]) -> float:
    """The shift in time at which most melody notes meet a piano note of the same pitch."""
    onsets = defaultdict(list)
    for note in piano:
        onsets[note.pitch].append(note.onset)
    offsets = (onset - note.onset for note in melody for onset in onsets[note.pitch])
    shifts = [offset for offset in offsets if abs(offset) < LARGEST_SHIFT]
    votes = Counter(round(shift * SHIFT_STEPS) for shift in shifts)
    best = max(votes, key=votes.__getitem__, default=0) / SHIFT_STEPS
    near = [shift for shift in shifts if abs(shift - best) < SIXTEENTH / 2]
    if len(near) < LEAST_MATCH * len(melody):
        raise InputError("its melody cannot be aligned with the corrected chords")
    return median(near)


def _snap(time: float) -> float:
    return round(time / SIXTEENTH) * SIXTEENTH


def _on_the_grid(melody: Sequence[Note], shift: float) -> list[Note]:
    spans = ((_snap(at + shift), _snap(at + length + shift), pitch) for at, length, pitch in melody)
    line = top_line(Note(at, max(end - at, SIXTEENTH), pitch) for at, end, pitch in spans)
    for index, (note, following) in enumerate(pairwise(line)):
        if following.onset - note.onset - note.length <= LONGEST_GAP:
            line[index] = note._replace(length=following.onset - note.onset)
    return line


def _chords(blocks: Sequence[Note]) -> list[TimedChord]:
    chords = []
    for onset, group in groupby(blocks, key=lambda note: note.onset):
        notes = list(group)
        end = _snap(max(note.onset + note.length for note in notes))
        symbol = block_chord({note.pitch for note in notes})
        chords.append(TimedChord(_snap(onset), end, symbol))
    return chords


def _clip_starts(melody: Sequence[Note], key_changes: Sequence[float]) -> Iterator[int]:
    """Step by whole clips while they are usable, else by bars. A repeated clip is passed over."""
    start, seen = max(round(melody[0].onset / BAR), 0) * BAR, set()
    while start < melody[-1].onset:
        notes = notes_between(melody, start, start + CLIP, origin=start)
        enough = sum(note.length for note in notes) >= (1 - MOST_RESTS) * CLIP
        modulates = any(start < at < start + CLIP for at in key_changes)
        if not enough or notes[0].onset > BAR or modulates:
            start += BAR
            continue
        if (tune := tuple(note.pitch for note in notes)) not in seen:
            seen.add(tune)
            yield start
        start += CLIP

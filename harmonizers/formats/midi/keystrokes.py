"""Pairing the note-ons and note-offs of one key, which need not take turns.

A key that is struck while it is down ends its first note, as in FluidSynth. pretty_midi and symusic
list two notes at once, which is why we have a reader of our own (benchmarks/readers.py).
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

UNRELEASED = "notes that are never released last a quarter note"
# As velocities: a note-off, and a message that ends all notes of the channel.
RELEASE, RELEASE_ALL = 0, -1


class Move(NamedTuple):
    tick: int
    velocity: int


class Stroke(NamedTuple):
    start: int
    end: int
    velocity: int


def as_played(moves: Sequence[Move], quarter: int, remarks: list[str]) -> list[Stroke]:
    """As on a synthesizer, a key sounds until its next note-off or until it is struck again.

    Programs sort the messages of one tick either way. So a note-off there belongs to the note
    that ends, not to the one that begins; and a spare one before a note-on that gets no other
    makes a note of no length.
    """
    strokes: list[Stroke] = []
    last_release = max((n for n, move in enumerate(moves) if move.velocity <= 0), default=-1)
    held: Move | None = None
    is_orphan = False  # no note-off follows the held note
    unmatched, spare_at, displaced_at = 0, -1, -1

    def end_without_release(note: Move, latest: int) -> None:
        if note.tick == spare_at:
            latest = note.tick
        elif is_orphan and latest >= note.tick + quarter:
            latest = note.tick + quarter
            remarks.append(UNRELEASED)
        strokes.append(Stroke(note.tick, latest, note.velocity))

    for number, move in enumerate(moves):
        tick, velocity = move
        if velocity > 0:
            if held and held.tick < tick:
                end_without_release(held, tick)
                displaced_at = tick
            held, unmatched, is_orphan = move, unmatched + 1, number > last_release
            continue
        if velocity == RELEASE and not unmatched:
            spare_at = tick
        unmatched = max(unmatched - 1, 0) if velocity == RELEASE else 0
        if held and held.tick == tick and (displaced_at == tick or velocity == RELEASE_ALL):
            is_orphan = number == last_release
            displaced_at = -1
        elif held:
            strokes.append(Stroke(held.tick, tick, held.velocity))
            held = None
    if held:
        end_without_release(held, held.tick + quarter)
    return strokes


def as_drawn(moves: Sequence[Move]) -> list[Stroke] | None:
    """As an editor shows them: each note-off ends the oldest note. None if one is left over."""
    strokes, held = [], deque[Move]()
    for move in moves:
        if move.velocity > 0:
            held.append(move)
        elif move.velocity == RELEASE_ALL and held:
            return None
        elif held:
            start, velocity = held.popleft()
            strokes.append(Stroke(start, move.tick, velocity))
    return None if held else strokes

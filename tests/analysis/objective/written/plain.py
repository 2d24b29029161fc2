"""docs/metrics.md, tick by tick and slowly. It shares no code with the product.

Chords are Harte labels, which mir_eval reads. Times are whole ticks.
"""

from collections import Counter
from itertools import groupby, pairwise
from math import cos, dist, log, pi, sin

import mir_eval
import numpy as np

TICKS = 24  # to a quarter note
SIXTEENTH = TICKS // 4
AGREEMENT = ("root", "majmin", "sevenths", "tetrads", "tetrads_inv", "mirex", "seg")


def chord(label):
    if label == "N":
        return None
    root, steps, bass = mir_eval.chord.encode(label, reduce_extended_chords=True)
    return root, (root + bass) % 12, frozenset(int(root + x) % 12 for x in np.flatnonzero(steps))


def point(tones):
    circles = [(7 * pi / 6, 1), (3 * pi / 2, 1), (2 * pi / 3, 0.5)]
    return [mean([r * f(a * tone) for tone in tones]) for a, r in circles for f in (sin, cos)]


def mean(values):
    return sum(values) / len(values) if values else None


def entropy(items):
    return (
        -sum(n / len(items) * log(n / len(items)) for n in Counter(items).values())
        if items
        else None
    )


def at(rows, tick, otherwise):
    return next((what for onset, length, what in rows if onset <= tick < onset + length), otherwise)


def runs(values, first):
    for value, run in groupby(values):
        yield first, (length := len(list(run))), value
        first += length


def nearest(tick):
    return (tick + SIXTEENTH // 2) // SIXTEENTH


def levenshtein(one, other):
    row = list(range(len(other) + 1))
    for i, a in enumerate(one, 1):
        above, row = row, [i]
        for j, b in enumerate(other, 1):
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + (a != b)))
    return row[-1]


def step_size(x, y):
    fifths = min(
        n for n in range(7) if (x[0] + 7 * n - y[0]) % 12 == 0 or (x[0] - 7 * n - y[0]) % 12 == 0
    )
    levels = [[{c[0]}, {c[0], (c[0] + 7) % 12}, set(c[2])] for c in (x, y)]
    return fifths + sum(len(new - old) for old, new in zip(*levels, strict=True))


def intervals(x, y):
    return Counter((q - p) % 12 for p in x[2] for q in y[2])


def scores(notes, chords, reference, meter, scale):
    bar, beat = meter[0] * 4 * TICKS // meter[1], 4 * TICKS // meter[1]
    timed = [*notes, *(row for row in reference if row[2] != "N")]
    span = range(min(row[0] for row in timed), max(row[0] + row[1] for row in timed))
    labels, their_labels = ([at(rows, tick, "N") for tick in span] for rows in (chords, reference))
    ours, theirs = ([chord(label) for label in each] for each in (labels, their_labels))
    events, their_events = ([x for x in runs(each, span[0]) if x[2]] for each in (ours, theirs))
    under = dict(zip(span, ours, strict=True))
    both = [(t, at(notes, t, None), under[t]) for t in span if at(notes, t, None) and under[t]]
    frames = [(pitch, c) for t, pitch, c in both if t % SIXTEENTH == SIXTEENTH // 2]
    fitting = [
        pitch % 12 in under[onset][2] or any(abs(n[2] - pitch) <= 2 for n in notes[i + 1 : i + 2])
        for i, (onset, _, pitch) in enumerate(notes)
        if under[onset]
    ]
    worth = {0: 1, 3: 1, 4: 1, 7: 1, 8: 1, 9: 1, 5: 0}
    beats = [(a, b) for t, a, b in zip(span, ours, theirs, strict=True) if t % beat == 0]
    steps = list(pairwise((a, b) for a, b in beats if a and b))
    sizes, their_sizes = ([step_size(x[side], y[side]) for x, y in steps] for side in (0, 1))
    grids = (bar, beat, beat / 2, beat / 4)
    found = {
        "che": entropy(ours),
        "cc": len(set(ours)),
        "ctd_per_change": mean(
            [dist(point(x[2][2]), point(y[2][2])) for x, y in pairwise(events) if x[2] != y[2]]
        ),
        "ctnctr": mean(fitting),
        "pcs": mean([3 * mean([worth.get((p - x) % 12, -1) for x in c[2]]) for p, c in frames]),
        "mctd": mean([dist(point([pitch]), point(c[2])) for _, pitch, c in both]),
        "hrhe": entropy([length for _, length, _ in events]),
        "hrc": len({length for _, length, _ in events}) or None,
        "cbs": mean([next((i for i in range(4) if t % grids[i] == 0), 4) for t, _, _ in events]),
        "note_in_chord": mean([pitch % 12 in c[2] for pitch, c in frames]),
        "chord_length_entropy": entropy(
            [min(nearest(t + n) - nearest(t), 33) for t, n, _ in events]
        ),
        "out_of_key": mean([len(c[2] - scale) / len(c[2]) for c in ours if c]),
        "onset_emd": onset_emd(notes, events, their_events),
        "ld": levenshtein(*zip(*beats, strict=True)) / len(beats) if beats else None,
        "tpsd": min(
            (mean(list(abs(np.roll(sizes, by) - their_sizes))) for by in range(len(steps))),
            default=None,
        ),
        "dicd": mean(
            [
                sum(abs(intervals(x[0], y[0])[n] - intervals(x[1], y[1])[n]) for n in range(12))
                for x, y in steps
            ]
        ),
    }
    agreement = mir_eval.chord.evaluate(*annotation(their_labels), *annotation(labels))
    return found | {key: agreement[key] for key in AGREEMENT}


def annotation(labels):
    rows = list(runs(labels, 0))
    return np.array([(t, t + n) for t, n, _ in rows], float), [label for _, _, label in rows]


def onset_emd(notes, *versions):
    onsets, gaps = [nearest(note[0]) for note in notes], []
    for events in versions:
        times = [nearest(t) for t, _, _ in events if nearest(t) >= onsets[0]]
        gaps.append([min(t - max(x for x in onsets if x <= t), 17) for t in times])
    if not all(gaps):
        return None
    return sum(
        abs(mean([g <= n for g in gaps[0]]) - mean([g <= n for g in gaps[1]])) for n in range(18)
    )

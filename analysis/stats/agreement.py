"""Krippendorff's (2004) alpha: 1 if listeners judge each clip alike, 0 if only by chance."""

import numpy as np

from analysis.stats.observations import ClipJudgements, Labels
from analysis.stats.records import Number
from analysis.stats.uncertainty import NEGLIGIBLE


def listener_agreement(answers: ClipJudgements) -> Number:
    """Nominal for labels, else ordinal. None unless two listeners judged one clip.

    A listener who judged a clip several times counts with the first answer.
    """
    clip = np.unique(answers.melody * len(answers.systems) + answers.system, return_inverse=True)[1]
    first = np.unique(answers.clusters.participant * len(clip) + clip, return_index=True)[1]
    paired = first[np.bincount(clip[first])[clip[first]] > 1]
    if not len(paired):
        return None
    _, unit, listeners = np.unique(clip[paired], return_inverse=True, return_counts=True)
    _, level, times = np.unique(answers.value[paired], return_inverse=True, return_counts=True)
    # Embed values so that squared distance is Krippendorff's metric: one-hot, or mid-ranks.
    is_nominal = isinstance(answers, Labels)
    points = (np.eye(len(times)) if is_nominal else (times.cumsum() - times / 2)[:, None])[level]

    sums = np.zeros((len(listeners), points.shape[1]))
    np.add.at(sums, unit, points)
    apart = np.square(points - (sums / listeners[:, None])[unit]).sum(axis=1)
    observed = (apart * (listeners / (listeners - 1))[unit]).sum()
    expected = np.square(points - points.mean(axis=0)).sum() * len(unit) / (len(unit) - 1)
    return float(1 - observed / expected) if expected > NEGLIGIBLE else None

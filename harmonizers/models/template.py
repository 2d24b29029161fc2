"""Template matching (Fujishima 1999): each half bar takes the triad that covers most of it.

Yeh et al. also describe a search for the nearest training segment, but their tie rule and their
remark on chord tones fit only templates. Only common triads take part: that gives their accuracy
and PCS, while all 48 give less than half of that accuracy.
"""

import zlib
from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass

from harmonizers.features import CHORD_TONES, CHORDS, chord_indices, chords_at, profiles
from harmonizers.music.keys import MODES
from harmonizers.music.leadsheet import LeadSheet, Melody, Mode
from harmonizers.music.triads import Chord

TRIADS = CHORD_TONES[:-1]  # N.C. has no template
TIE = 1e-9


@dataclass
class Template:
    share: Annotated[float, Field(ge=0, le=1)] = 0.01

    def fit(self, train: Sequence[LeadSheet], validation: Sequence[LeadSheet], seed: int) -> None:
        self.seed = seed
        self.allowed = np.array([self._common_triads(train, mode) for mode in MODES])

    def _common_triads(self, train: Sequence[LeadSheet], mode: Mode) -> np.ndarray:
        in_mode = (sheet for sheet in train if sheet.melody.key.mode == mode)
        chords = chord_indices(chord for sheet in in_mode for chord in sheet.chords)
        counts = np.bincount(chords, minlength=CHORDS)[: len(TRIADS)]
        # The commonest triad always stays, and a mode without training songs keeps them all.
        return counts >= min(self.share * len(chords), counts.max())

    def harmonize(self, melodies: Sequence[Melody]) -> list[tuple[Chord, ...]]:
        return [
            self._match(profile, melody.key.mode)
            for melody, profile in zip(melodies, profiles(melodies), strict=True)
        ]

    def _match(self, profile: np.ndarray, mode: Mode) -> tuple[Chord, ...]:
        scores = np.where(self.allowed[MODES.index(mode)], profile @ TRIADS.T, -1)
        best = scores >= scores.max(axis=1, keepdims=True) - TIE
        # Seeded by the melody itself, so that its ties fall alike in any batch.
        random = np.random.default_rng([self.seed, zlib.crc32(profile.tobytes())])
        return chords_at(np.where(best, random.random(best.shape), -1).argmax(axis=1))

    def state(self) -> dict[str, np.ndarray]:
        return {"allowed": self.allowed, "seed": np.array([self.seed])}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.allowed, self.seed = state["allowed"], state["seed"].item()

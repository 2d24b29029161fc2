"""What a model must do. Ours and yours are held to the same two methods."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from harmonizers.music.leadsheet import LeadSheet, Melody
from harmonizers.music.triads import Chord

if TYPE_CHECKING:
    import numpy as np


@runtime_checkable
class Harmonizer(Protocol):
    """Settings are keyword arguments of the constructor. All music is in C major or C minor."""

    def fit(self, train: Sequence[LeadSheet], validation: Sequence[LeadSheet], seed: int) -> None:
        """Learn from `train`. `validation` may be empty."""

    def harmonize(self, melodies: Sequence[Melody]) -> Iterable[Sequence[Chord | str]]:
        """One chord per half bar for each melody, whatever other melodies come with it."""


@runtime_checkable
class Storable(Protocol):
    """Optional. A model without these two methods is fitted again whenever it is needed."""

    def state(self) -> Mapping[str, "np.ndarray"]:
        """All that `fit` learned, as numeric arrays."""

    def restore(self, state: Mapping[str, "np.ndarray"]) -> None:
        """Take back what `state` gave, in place of `fit`."""

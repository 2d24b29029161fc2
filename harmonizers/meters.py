"""Time signatures."""

from typing import NamedTuple

from harmonizers.errors import InputError


class Meter(NamedTuple):
    beats: int
    unit: int

    @classmethod
    def checked(cls, beats: int, unit: int) -> "Meter":
        if not (0 < beats < 1000 and 0 < unit < 1000):
            raise InputError(f"{beats}/{unit} is not a time signature")
        return cls(beats, unit)

    @property
    def quarters(self) -> float:
        return self.beats * 4 / self.unit

    @property
    def is_common(self) -> bool:
        return self in ((4, 4), (2, 2))

    def __str__(self) -> str:
        return f"{self.beats}/{self.unit}"


COMMON_TIME = Meter(4, 4)

"""The systems' names and descriptions. Web workers import this, so it loads no NumPy."""

from typing import Literal, TypedDict

HUMAN = "human"
PAPER_MODELS = ("template", "hmm", "genetic", "bilstm", "mtharmonizer")
PAPER_SYSTEMS = (HUMAN, *PAPER_MODELS)


class SystemDescription(TypedDict):
    """How a system's chords came to be, for a study's provenance."""

    kind: Literal["human", "trained", "imported"]
    seed: int | None
    settings: dict[str, object]

"""What is assumed of answers that come without a study, or on a criterion that it does not name."""

from survey.criteria import Criterion
from survey.studyfile.schema import Protocol

PAPER_PROTOCOL = Protocol(slug="paper", corpus="none")
# Of the way from the lowest rating to the highest: half a point on a scale from 1 to 5.
MARGIN_OF_A_SCALE = 1 / 8


def usual_margin(points: range) -> float:
    return MARGIN_OF_A_SCALE * (points[-1] - points[0])


def criterion_named(name: str, protocol: Protocol) -> Criterion:
    for criterion in protocol.criteria:
        if criterion.name == name:
            return criterion
    # Unchecked, because a table may hold names that a study file could not.
    return Criterion.model_construct(name=name, label=name.replace("_", " ").capitalize())

"""The outcome of reading one file twice."""

from typing import NamedTuple


class Comparison(NamedTuple):
    """`difference` is empty if the readers agree. `cause` is empty if nobody has explained it.

    `arbiter` names a further reader that agrees with ours, where the first one does not.
    """

    file: str
    difference: str = ""
    cause: str = ""
    arbiter: str = ""

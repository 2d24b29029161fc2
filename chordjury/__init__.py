"""The site, the command line, and the Python functions that docs/python.md describes."""

# This imports nothing, since `python -m chordjury` runs it while a user's random.py or token.py
# can still be taken for Python's own.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from chordjury.api import Evaluation, analyse, evaluate, score, score_many

__all__ = ["Evaluation", "analyse", "evaluate", "score", "score_many"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'chordjury' has no attribute '{name}'")
    from chordjury import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__

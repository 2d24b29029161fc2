"""The printed names of joined studies, which may disagree."""

from collections.abc import Mapping, Sequence

from analysis.report.text.phrases import join_words
from harmonizers.errors import some
from harmonizers.io.text import name_key
from survey.models import Study


def join_names(
    studies: Sequence[Study], spelling: Mapping[str, str], given: Mapping[str, str]
) -> tuple[dict[str, str], list[str]]:
    """The names by key, and notes. Those `given` by --name prevail, and then the first study's."""
    offered: dict[str, dict[str, str]] = {}  # by key and name, the first study that has it
    for study in studies:
        for key, name in study.protocol.names.items():
            if spelling[key] not in given:
                offered.setdefault(spelling[key], {}).setdefault(name, study.slug)
    names = {key: next(iter(own)) for key, own in offered.items()} | dict(given)
    notes = []
    # A system that goes back to its key may meet another's name in turn.
    while twins := _twins(names, [*dict.fromkeys(spelling.values())], given):
        notes.append(
            f"Systems are matched by their keys, so {some(twins)} stay apart, though the studies "
            f"print them alike. --name KEY=NAME gives each a name of its own."
        )
        names = {key: name for key, name in names.items() if key not in twins or key in given}
    for key, own in offered.items():
        if len(own) > 1 and key in names:
            each = join_words(f"{name} in {slug}" for name, slug in own.items())
            notes.append(
                f"The system '{key}' is printed as {each}. Here it is {names[key]}; "
                "--name KEY=NAME chooses another."
            )
    return names, notes


def _twins(names: Mapping[str, str], keys: Sequence[str], given: Mapping[str, str]) -> list[str]:
    """Systems with one printed name, of which at least one has it from a study."""
    alike: dict[str, list[str]] = {}
    for key in keys:
        alike.setdefault(name_key(names.get(key, key)), []).append(key)
    of_studies = names.keys() - given.keys()
    return next((own for own in alike.values() if own[1:] and of_studies & set(own)), [])

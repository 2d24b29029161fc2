"""The names under which systems are printed. Data and options go by a system's key."""

from collections.abc import Collection, Iterable, Mapping
from unicodedata import category

from harmonizers.errors import InputError, suggestion
from harmonizers.io.text import name_key

LONGEST_NAME = 60
Names = Mapping[str, str]  # by key
NO_NAMES: Names = {}


def printed(keys: Iterable[str], names: Names) -> list[str]:
    return [names.get(key, key) for key in keys]


def given_names(given: Names, systems: Iterable[str], stored: Names = NO_NAMES) -> dict[str, str]:
    """A study's `stored` names, with those that are `given` by --name or `names=`."""
    keys = list(dict.fromkeys(systems))
    try:
        return checked_names({**stored, **by_known_key(given, keys)}, keys)
    except ValueError as error:
        raise InputError(f"{'--name' if given else '[names]'}: {error}") from error


def by_known_key(given: Names, keys: Collection[str]) -> dict[str, str]:
    """A key may be typed in another case, as for --human, or hold the `=` of KEY=NAME itself."""
    if not isinstance(given, Mapping):
        raise ValueError(f"names is {given!r}. Give a dict, such as {{'valid': 'Human'}}.")
    spelling, found = {name_key(key): key for key in keys}, {}
    for typed, name in given.items():
        key, whole = str(typed), f"{typed}={name}"
        if key not in keys and (longer := [x for x in keys if whole.startswith(f"{x}=")]):
            key = max(longer, key=len)
            name = whole.removeprefix(f"{key}=")
        found[key if key in keys else spelling.get(name_key(key), key)] = name
    return found


def checked_names(names: Mapping[str, object], systems: Iterable[str]) -> dict[str, str]:
    """With single spaces, and without those that repeat their key. Raises ValueError."""
    keys = list(systems)
    tidy = {key: _tidy(key, name) for key, name in names.items()}
    for key in tidy:
        if key not in keys:
            raise ValueError(f"{key!r} is not a system. {_advice(key, tidy[key], keys)}")
    tidy = {key: name for key, name in tidy.items() if name != key}
    for key, name in tidy.items():
        for other in keys:
            if other != key and name_key(tidy.get(other, other)) == name_key(name):
                raise ValueError(
                    f"{key!r} and {other!r} would both be printed as {name!r}. "
                    "Give each a name of its own."
                )
    return tidy


def _tidy(key: str, name: object) -> str:
    if not isinstance(name, str):
        raise ValueError(f"the name of {key!r} must be text in quotes.")
    if name == key:
        return name
    name = " ".join(name.split())
    if all(category(letter) == "Cf" or letter == " " for letter in name):  # Cf is invisible
        raise ValueError(f"the name of {key!r} is blank. Leave it out to print the key.")
    if len(name) > LONGEST_NAME:
        raise ValueError(
            f"the name of {key!r} has {len(name):,} characters, and a table has room for "
            f"{LONGEST_NAME}. Shorten it."
        )
    if any(category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(
            f"the name of {key!r} holds a control character. Write the name as plain text, "
            "such as β for \\beta."
        )
    return name


def _advice(key: str, name: str, keys: list[str]) -> str:
    if name in keys:
        return f"The key comes first, and its printed name second. Did you mean {name!r}?"
    alike = [each for each in keys if name_key(each) == name_key(key)]
    return f"Did you mean {alike[0]!r}?" if alike else suggestion(key, keys)

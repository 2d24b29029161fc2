"""One spelling for names that differ only in case, width or Unicode form."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from harmonizers.errors import some
from harmonizers.folder_scan.clip_grid import Cell, gapless_key
from harmonizers.io.text import name_key


class Spellings(NamedTuple):
    """`cells` has each cell under the spellings that are kept."""

    cells: dict[Cell, Cell]
    notes: list[str]


def one_spelling(
    files: Iterable[tuple[Cell, str]], known_systems: Collection[str], ignoring_gaps: bool = False
) -> Spellings:
    """`files` has each one's cell and format. Gaps only concern systems' names.

    A known system's spelling is kept, else the commonest.
    """
    files, notes = sorted(set(files)), list[str]()
    key = gapless_key if ignoring_gaps else name_key
    by_system = [(system, name_key(melody) + suffix) for (melody, system), suffix in files]
    systems = _kept(by_system, key, known_systems, "system", notes)
    by_melody = [(melody, systems[system] + suffix) for (melody, system), suffix in files]
    melodies = _kept(by_melody, name_key, (), "melody", notes)
    return Spellings({x: Cell(melodies[x.melody], systems[x.system]) for x, _ in files}, notes)


def _kept(
    pairs: list[tuple[str, str]],
    key: Callable[[str], str],
    known: Collection[str],
    noun: str,
    notes: list[str],
) -> dict[str, str]:
    """`pairs` has a name and its partner for each file. Adds to `notes`.

    Spellings that share a partner stay apart, since one cell would get both their files.
    """
    partners, spellings = defaultdict(set), defaultdict(list)
    for name, partner in pairs:
        partners[name].add(partner)
    for name, _ in Counter(name for name, _ in pairs).most_common():
        spellings[key(name)].append(name)
    kept, apart = {}, []
    for shared, names in spellings.items():
        own = [partner for name in names for partner in partners[name]]
        wanted = [name for name in dict.fromkeys(known) if key(name) == shared]
        if len(wanted) > 1 and len(names) == 1:
            kept[names[0]] = names[0]
        elif len(set(own)) < len(own) or len(wanted) > 1:
            apart += names
        else:
            kept |= dict.fromkeys(names, (wanted or names)[0])
    if merged := [name for name in kept if kept[name] != name]:
        notes.append(f"Taken as another spelling of a {noun}'s name: {some(merged)}.")
    if apart:
        notes.append(f"Spelled almost alike, but each is a {noun} of its own: {some(apart)}.")
    return kept | {name: name for name in apart}

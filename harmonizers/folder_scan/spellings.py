"""One spelling for names that differ only in case, width or Unicode form."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence

from harmonizers.errors import some
from harmonizers.folder_scan.clip_grid import Candidate, Cell, Variant, gapless_key
from harmonizers.folder_scan.listing import suffix_of
from harmonizers.io.text import name_key


def one_spelling(
    candidates: Sequence[Candidate],
    known_systems: Collection[str],
    ignoring_gaps: bool = False,
    by_format: bool = True,
) -> tuple[list[Candidate], list[str]]:
    """The candidates under the spellings that are kept, and notes.

    A known system's spelling is kept, else the commonest. With `ignoring_gaps`, spaces, `_` and `-`
    do not count in a system's name. `by_format` lets two spellings be one clip in two formats.
    """
    if not candidates:
        return [], []
    files = [
        (system, melody, *levels, sample, suffix_of(source.name) if by_format else "")
        for (melody, system), source, _, (levels, sample) in candidates
    ]
    nouns = ["system", "melody", *("level" for _ in candidates[0].variant.levels), "sample"]
    notes: list[str] = []
    for at, noun in enumerate(nouns):
        pairs = [
            (file[at], (*file[:at], *map(name_key, file[at + 1 :])))
            for file in sorted(set(files), key=lambda file: (file[1], file))
        ]
        key = gapless_key if ignoring_gaps and noun == "system" else name_key
        kept = _kept(pairs, key, known_systems if noun == "system" else (), noun, notes)
        files = [(*file[:at], kept[file[at]], *file[at + 1 :]) for file in files]
    spelled = [
        each._replace(cell=Cell(melody, system), variant=Variant(tuple(levels), sample))
        for each, (system, melody, *levels, sample, _) in zip(candidates, files, strict=True)
    ]
    return spelled, notes


def _kept(
    pairs: Sequence[tuple[str, object]],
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
        notes.append(
            f"These names are spelled almost alike, but each is taken as a separate {noun}: "
            f"{some(apart)}."
        )
    return kept | {name: name for name in apart}

"""Systems and melodies from the paths of the clips, such as `audio/ours/brook.wav`."""

import re
from urllib.parse import unquote

from analysis.answers.elsewhere.column_names import CLIP_FILE, usual_meaning
from analysis.answers.elsewhere.patterns import PLACEHOLDER, SUFFIX, Proposal, parts_of, proposals
from analysis.answers.elsewhere.table import Table
from harmonizers.errors import shell_word, some

SOURCE_ATTRIBUTE = re.compile(r"""\bsrc\s*=\s*["']?([^"'>]+)""", re.IGNORECASE)


def clip_in(text: str) -> str:
    """The one clip that a cell names, as a path or in HTML, without its suffix. Or else ""."""
    paths = SOURCE_ATTRIBUTE.findall(text) if "<" in text else [text.strip("[]\"'")]
    split = [SUFFIX.split(unquote(path).replace("\\", "/")) for path in paths]
    clips = {parts[0] for parts in split if len(parts) == 3}
    return clips.pop() if len(clips) == 1 else ""


def clip_columns(table: Table) -> list[str]:
    if column := table.column(CLIP_FILE):
        return [column]
    columns = [x for x in table.free() if len(_clips_of(table, [x])) > 1]
    return ["stimulus"] if "stimulus" in columns else columns


def name_the_clips(table: Table) -> None:
    """By `--clips`, or by the paths themselves if they show which part is the system."""
    sides = _sides(table)
    columns, pattern = list(sides.values()), SUFFIX.sub("", table.options.clips.replace("\\", "/"))
    clips, known = _clips_of(table, columns), list(table.options.systems)
    if system := table.column("system"):
        known += list(table.cells[system].unique())
    if not pattern:
        sure = [each for each in proposals(clips, known, are_paths=True) if each.is_sure]
        if not sure:
            return
        pattern = sure[0].pattern
    parts = parts_of(pattern, clips, known, are_paths=True)
    if not parts:
        advice = f"They are such as {some(clips, 3)}." if clips else clip_advice(table)
        raise table.no_answers(f"--clips: no clip's path matches the pattern. {advice}")

    headings = [table.headings.get(x) or table.told[CLIP_FILE] for x in columns]
    origin = f"the paths under {' and '.join(headings)}"
    table.clerical.update(columns)
    table.say(f"The clips' paths are read as --clips {shell_word(pattern)}.")
    for side, column in sides.items():
        if others := [clip for clip in _clips_of(table, [column]) if clip not in parts]:
            is_other = table.each(column, clip_in).isin(others)
            table.drop(is_other, f"whose clip does not match that pattern ({some(others, 3)})")
        for name in PLACEHOLDER.findall(pattern):
            ours = side if name == "system" else name
            if table.lacks(ours):
                named = {clip: each[name] for clip, each in parts.items()}
                table.make(ours, table.each(column, clip_in).map(named).fillna(""), origin)


def clip_proposals(table: Table) -> list[Proposal]:
    clips = _clips_of(table, list(_sides(table).values()))
    return proposals(clips, table.options.systems, are_paths=True)


def clip_advice(table: Table) -> str:
    if len(columns := clip_columns(table)) > 1:
        return f"Say which of {some(columns)} was judged, with --column {CLIP_FILE}=HEADER."
    if not columns:
        return "No column holds paths of audio files."
    return (
        f"The clips are such as {some(_clips_of(table, columns), 3)}. Say where the names stand "
        "with --clips PATTERN, which takes {system}, {melody}, and * for any text."
    )


def _sides(table: Table) -> dict[str, str]:
    """The columns of paths, by our name for their systems."""
    columns = clip_columns(table)
    if len(columns) == 1:
        return {"system": columns[0]}
    sides = {usual_meaning(re.sub(r"_?(url|file|path)", "", x)) or "": x for x in columns}
    return sides if set(sides) == {"system_a", "system_b"} else {}


def _clips_of(table: Table, columns: list[str]) -> list[str]:
    texts = (text for column in columns for text in table.cells[column].unique())
    return list(dict.fromkeys(filter(None, (clip_in(x) for x in texts if SUFFIX.search(x)))))

"""Taking an erased participant's comments out of the reports in the data folder.

A report marks each comment with a digest of its writer's code, so only that person's words go.
"""

import hashlib
import logging
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from filelock import FileLock

from harmonizers.io.home import home, write_file

logger = logging.getLogger(__name__)

# As analysis/templates/analysis/comments.html writes it. Text is escaped, so it cannot hold one.
COMMENT = re.compile(rb'<li data-writer="(\w+)">.*?</li>', re.DOTALL)


def writer_of(code: str) -> str:
    return hashlib.sha256(code.encode()).hexdigest()[:16]


def remove_comments(codes: Collection[str], pages: Iterable[Path] | None = None) -> None:
    """From `pages`, or else from every page in the data folder, since `--out` may lead anywhere."""
    if not codes:
        return
    writers = {writer_of(code).encode() for code in codes}
    # Or one of two erasures at once could write the other's comments back.
    with FileLock(home() / ".comments.lock"):
        for page in home().rglob("*.html") if pages is None else pages:
            try:
                _remove_from(page, writers)
            except FileNotFoundError:
                continue
            except OSError as error:
                logger.error("%s may still hold an erased participant's comment: %s", page, error)


def _remove_from(page: Path, writers: Collection[bytes]) -> None:
    before = page.read_bytes()
    after = COMMENT.sub(lambda found: b"" if found[1] in writers else found[0], before)
    if after != before:
        write_file(page, after)

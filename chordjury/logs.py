"""Log lines that never hold a participant's token, or the link that sets a password."""

import logging
import re

# In an address, or on its own as a database error would quote it. A clip's name is no token.
TOKEN = re.compile(r"(?<=/v/)[^/\s]+|(?<=/invited/)\S+|(?<!audio/)\b[0-9a-f]{32}\b")


class DiscreetFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return TOKEN.sub("[token]", super().format(record))

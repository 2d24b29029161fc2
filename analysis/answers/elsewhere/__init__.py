"""Files of answers as other tools and people save them, brought into one table with our columns.

`gather.py` is the way in. `files.py` reads the sheets, `tools/` knows each tool's export,
`reshape.py` finds our columns in a table, and `hints.py` words the refusal where that fails.
"""

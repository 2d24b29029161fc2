"""A study's data on its way out: its tables, three file formats and an archive's parts."""

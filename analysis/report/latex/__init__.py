"""Plain text and tables as LaTeX, for tables/*.tex and for paper/."""

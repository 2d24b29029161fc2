"""The folder that goes into a paper: LaTeX tables and paragraphs, a figure and references."""

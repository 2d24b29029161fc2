"""Writes the pages of docs/ that come from the code, and builds the site. Run `./run docs`."""

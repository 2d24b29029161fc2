"""Reading tables of answers, cleaning them, and saying who took part."""

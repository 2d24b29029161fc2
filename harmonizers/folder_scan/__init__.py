"""Finding which of a researcher's files is which system's version of which melody."""

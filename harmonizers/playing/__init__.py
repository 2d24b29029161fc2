"""Playing a researcher's own files: notes or recordings in, levelled clips and scores out."""

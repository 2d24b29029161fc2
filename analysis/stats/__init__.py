"""Statistics as pure functions of arrays. They know nothing of files, studies or sentences."""

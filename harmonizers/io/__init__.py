"""Text, spreadsheets, the data folder and progress: what every reader and writer shares."""

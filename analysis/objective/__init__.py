"""The objective metrics, their table and their intervals."""

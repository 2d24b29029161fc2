"""The paper's objective metrics, their table and their intervals."""

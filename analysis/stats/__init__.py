"""Estimates and tests, as pure functions."""

"""Slow or heavy work, which runs outside the web workers."""

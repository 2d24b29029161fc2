"""Slow or heavy work, outside the web workers: the queue, its worker, and a job's own page."""

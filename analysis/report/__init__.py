"""The results as people read them. Everything here starts from the contents of results.json."""

STAMP = "SIMULATED ANSWERS"


def stamps(simulated: bool, group: str) -> list[str]:
    """Whose answers these are, for all that may be copied without its report."""
    lines = [STAMP] if simulated else []
    return [*lines, f"Exploratory: only listeners with {group}"] if group else lines

"""What reports and commands say of the models that follow a publication. Loads no NumPy."""

from harmonizers.names import SystemDescription


def is_reduced(name: str, system: SystemDescription) -> bool:
    is_ours = name == "stharm" and system["kind"] == "trained"
    return is_ours and system["settings"].get("size") != "published"


def origin_of(name: str, system: SystemDescription, printed_name: str = "") -> str:
    """Sentences for a methods paragraph, or nothing for other systems."""
    # Before we had these models, anyone could import chords under their names.
    if name not in ("nade", "stharm") or system["kind"] != "trained":
        return ""
    ours = f"The model {printed_name or name} is chordjury's reimplementation of"
    if name == "nade":
        return f"{ours} the orderless NADE of Sun et al. (2021)."
    size = "the published size"
    if is_reduced(name, system):
        size = "a reduced size (0.27 million weights, where the published model has 8.2 million)"
    origin = f"{ours} STHarm (Rhyu et al. 2022) in {size}."
    if system["settings"].get("aligned", True):
        origin += " Unlike the published model, it is made to attend to the notes near each chord."
    return origin

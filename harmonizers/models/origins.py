"""What reports and commands say of the models that follow a publication. Loads no NumPy."""

from harmonizers.names import SystemDescription

PUBLISHED = {
    "template": "the template matching of Yeh et al. (2021), after Fujishima (1999)",
    "hmm": "the hidden Markov model of Yeh et al. (2021), after Lim, Rhyu and Lee (2017)",
    "genetic": "the genetic algorithm of Yeh et al. (2021), after Kitahara, Giraldo and Ramírez "
    "(2018)",
    "bilstm": "the BiLSTM of Yeh et al. (2021), after Lim, Rhyu and Lee (2017)",
    "mtharmonizer": "the MTHarmonizer of Yeh et al. (2021)",
    "nade": "the orderless NADE of Sun et al. (2021)",
}


def is_reduced(name: str, system: SystemDescription) -> bool:
    is_ours = name == "stharm" and system["kind"] == "trained"
    return is_ours and system["settings"].get("size") != "published"


def origin_of(name: str, system: SystemDescription, printed_name: str = "") -> str:
    """Sentences for a methods paragraph, or nothing for other systems."""
    # Before we had these models, anyone could import chords under their names.
    if system["kind"] != "trained":
        return ""
    model = f"The model {printed_name or name} is chordjury's"
    ours = f"{model} reimplementation of"
    if name in PUBLISHED:
        return f"{ours} {PUBLISHED[name]}."
    if name in ("crf", "crf-full"):
        return (
            f"{model} own: a neural network under a conditional random field "
            "(Lafferty, McCallum and Pereira 2001)."
        )
    if name != "stharm":
        return ""
    size = "the published size"
    if is_reduced(name, system):
        size = "a reduced size (0.27 million weights, where the published model has 8.2 million)"
    origin = f"{ours} STHarm (Rhyu et al. 2022) in {size}."
    if system["settings"].get("aligned", True):
        origin += " Unlike the published model, it is made to attend to the notes near each chord."
    return origin

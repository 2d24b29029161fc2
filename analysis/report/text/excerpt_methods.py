"""The methods' sentences on the excerpt that listeners heard."""

from collections.abc import Iterator

from analysis.report.text.phrases import join_words
from harmonizers.excerpt import Excerpt
from survey.provenance import Provenance

MOST_LISTED = 12


def excerpt_methods(provenance: Provenance) -> Iterator[str]:
    if not (stored := provenance.get("excerpt")):
        return
    usual = Excerpt(**stored["usual"]) if stored["usual"] else None
    own = {name: Excerpt(**excerpt) for name, excerpt in sorted(stored["own"].items())}
    excerpts = set(filter(None, [usual, *own.values()]))
    whole = 0 if usual else stored["melodies"] - len(own)
    if len(excerpts) == 1 and not whole:
        yield f"Every version was cut to {min(excerpts)}, or to its end if shorter, and faded out."
    else:
        listed = [f"{excerpt} of '{name}'" for name, excerpt in own.items()]
        if len(listed) > MOST_LISTED:
            listed = [f"their own for {len(own):,} melodies (see the study's provenance)"]
        listed += [f"{usual} of the others"] if usual else []
        yield f"A melody's versions were cut to one excerpt and faded out: {join_words(listed)}."
    if whole:
        yield f"The other melodies (n = {whole:,}) were left whole."
    if any(excerpt.unit == "bars" for excerpt in excerpts):
        yield "Bars were counted from the melody's first full bar, to which any pickup belonged."

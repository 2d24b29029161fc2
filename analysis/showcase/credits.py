"""Whom the page credits for its music and sound, and what may forbid publishing it."""

from typing import NamedTuple

from analysis.report.text.credits import sound_credit
from harmonizers.corpus.named_sources import CHORALES, SOURCES
from survey.provenance import Provenance

COMMERCIAL = (
    "The songs of this corpus are commercial, and its licence covers only their transcriptions. "
    "Check that you may publish them."
)
CAUTIONS = {
    "hooktheory": f"{COMMERCIAL} The licence also forbids commercial use.",
    "pop909": COMMERCIAL,
    "openewld": "Check that each song is in the public domain where you publish the page.",
}
UNKNOWN_MUSIC = (
    "The licence of this music is not known, so the page credits nobody for it. Check that you may "
    "publish it, and export the page again with a credit."
)
UNKNOWN_SOUNDFONT = (
    "The licence of the study's SoundFont is not known, so the page credits nobody for it. Check "
    "that you may publish its sound, and export the page again with a credit."
)
CHORALES_TERMS = (
    "The music is in the public domain. Margaret Greentree compiled the encodings, and some may "
    "not be used commercially."
)


class Credit(NamedTuple):
    sentence: str = ""  # for the page
    warning: str = ""  # for the researcher


def credits_of(provenance: Provenance, own: str) -> list[Credit]:
    """`own` is the researcher's credit, which is taken to cover whatever we do not know."""
    music = _music(provenance) or Credit(warning="" if own else UNKNOWN_MUSIC)
    sound = _sound(provenance) or Credit(warning="" if own else UNKNOWN_SOUNDFONT)
    return [Credit(own), music, sound]


def _music(provenance: Provenance) -> Credit | None:
    """A corpus beside the researcher's files has only trained the models."""
    if "files" in provenance or "corpus" not in provenance:
        return None
    # By its origin, since a researcher's own corpus may have the name of a source.
    origin = provenance["corpus"]["origin"]
    if origin == CHORALES:
        return Credit(f"{CHORALES} {CHORALES_TERMS}")
    for name, source in SOURCES.items():
        if origin.startswith(source.credit):
            return Credit(f"{source.credit}. Licence: {source.licence}.", CAUTIONS.get(name, ""))
    return None


def _sound(provenance: Provenance) -> Credit | None:
    if "audio" not in provenance:  # only recordings
        return Credit()
    return next(map(Credit, sound_credit(provenance)), None)

"""ABC's decorations: the letters that stand for them, and what a study says of each."""

import re

from harmonizers.formats import unplayed
from harmonizers.formats.notation import DYNAMICS

# A U: field may give a letter another meaning.
LETTERS = {
    ".": "!staccato!",
    "~": "!roll!",
    "H": "!fermata!",
    "J": "!slide!",
    "L": "!accent!",
    "M": "!lowermordent!",
    "O": "!coda!",
    "P": "!uppermordent!",
    "R": "!roll!",
    "S": "!segno!",
    "T": "!trill!",
}
LEVELS = DYNAMICS | {"pppp": DYNAMICS["ppp"], "ffff": DYNAMICS["fff"]}
OTTAVA = "its 8va and 8vb signs move no note; write the notes in the octave in which they sound"
UNPLAYED = {
    r"trill[()]?|roll|pralltriller|(lower|upper)?mordent|(inverted)?turnx?": unplayed.ORNAMENTS,
    r"trem\d|/{1,3}|xtrem": unplayed.TREMOLOS,
    r"arpeggio": unplayed.ARPEGGIOS,
    r"slide|bend|[~-][()]|gliss\w*[()]?": unplayed.GLISSANDI,
    r"staccato|wedge|tenuto|accent|emphasis|marcato|[>^]|[sr]fz?|fp": unplayed.ARTICULATION,
    r"(crescendo|diminuendo|[<>])[()]|cresc\.?|dim\.?": unplayed.HAIRPINS,
    r"ped(-up|-end|[()])?": unplayed.PEDAL,
    r"(inverted)?fermata|breath": unplayed.FERMATAS,
    r"pizz\w*\.?|snap|plus|\+": unplayed.TECHNIQUES,
    r"(8v|15m)[ab][()]": OTTAVA,
    r"(no)?drum": unplayed.PERCUSSION,
}
# Fingerings, bowings and marks for the print.
INAUDIBLE = re.compile(
    r"\d|(up|down)bow|open|thumb|\w+phrase|nil|none|beam\w+|rb\w+|editorial|courtesy|x?stem\w*"
)


def remarks_on(name: str) -> list[str]:
    if INAUDIBLE.fullmatch(name):
        return []
    known = (said for names, said in UNPLAYED.items() if re.fullmatch(names, name))
    return [next(known, unplayed.DECORATIONS)]

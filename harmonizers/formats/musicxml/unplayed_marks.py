"""Finding what a MusicXML score asks for and a study does not play."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from harmonizers.formats import unplayed
from harmonizers.formats.musicxml.attributes import number_in
from harmonizers.formats.musicxml.directions import tempo_of
from harmonizers.music.piece import plausible_tempo

TAGS = {
    unplayed.GRACE_NOTES: "grace",
    unplayed.ORNAMENTS: (
        "trill-mark turn delayed-turn inverted-turn delayed-inverted-turn vertical-turn "
        "inverted-vertical-turn shake wavy-line mordent inverted-mordent schleifer haydn "
        "other-ornament"
    ),
    unplayed.TREMOLOS: "tremolo",
    unplayed.ARPEGGIOS: "arpeggiate",
    unplayed.GLISSANDI: "glissando slide bend scoop plop doit falloff",
    unplayed.ARTICULATION: (
        "accent strong-accent soft-accent staccato staccatissimo spiccato tenuto detached-legato "
        "stress unstress other-articulation"
    ),
    unplayed.HAIRPINS: "wedge",
    unplayed.PEDAL: "pedal",
    unplayed.FERMATAS: "fermata caesura breath-mark",
    unplayed.TECHNIQUES: (
        "mute semi-pitched string-mute harmon-mute half-muted stopped snap-pizzicato harmonic "
        "instrument-change"
    ),
    unplayed.FIGURED_BASS: "figured-bass",
}
BY_TAG = {tag: remark for remark, tags in TAGS.items() for tag in tags.split()}
# Attributes of a note or a sound.
BY_ATTRIBUTE = {
    **dict.fromkeys(["damper-pedal", "soft-pedal", "sostenuto-pedal"], unplayed.PEDAL),
    **dict.fromkeys(["attack", "release"], unplayed.ARTICULATION),
    "pizzicato": unplayed.TECHNIQUES,
    "time-only": unplayed.ONE_PASS,
}
BY_WORDS = {
    # A bare "dim" is a chord's suffix.
    r"(de)?cresc\w*|dim(?=\.)|dimin(uendo)?|morendo|smorz\w*|fade": unplayed.HAIRPINS,
    r"rit|ritard\w*|riten\w*|rall\w*|accel\w*|allarg\w*|string(endo|(?=\.))|rubato|mosso"
    r"|slower|faster|(double|half).time": unplayed.TEMPO_WORDS,
    r"(?<!no )(swing|swung|shuffle)": unplayed.SWING,
    r"pizz\w*|con sord\w*|muted?": unplayed.TECHNIQUES,
    r"ped|pedale|let ring|una corda": unplayed.PEDAL,
    r"stacc\w*|marcato": unplayed.ARTICULATION,
    r"gliss\w*": unplayed.GLISSANDI,
}
# These are followed if a number is given in the same measure.
NAMES_A_TEMPO = re.compile(
    r"(?i)\b(grave|larg(o|hetto)|lent[o]?|adagi\w+|andant\w+|moderat\w+|allegr\w+|viv(o|ace)"
    r"|prest\w+|slow(ly)?|fast|lively|bright(ly)?|langsam|schnell|tempo (I|primo)|bpm)\b|= *\d\d"
)


def unplayed_in(parts: list[list[Element]]) -> list[str]:
    """`parts` holds the measures of each."""
    marks = [
        (index, tempo)
        for measures in parts
        for index, measure in enumerate(measures)
        for element in measure
        if element.tag in ("direction", "sound") and (tempo := tempo_of(element))
    ]
    timed = {index for index, _ in marks}
    remarks: list[str] = [unplayed.ODD_TEMPO for _, tempo in marks if not plausible_tempo(tempo)]
    for measures in parts:
        for index, measure in enumerate(measures):
            for element in measure.iter():
                remarks += _asked_by(element, index in timed, is_first=index == 0)
    return list(dict.fromkeys(remarks))


def _asked_by(element: Element, has_tempo: bool, is_first: bool) -> Iterator[str]:
    if element.tag in BY_TAG:
        yield BY_TAG[element.tag]
    match element.tag:
        case "note" | "sound":
            stated = (name for name, value in element.items() if value not in ("no", "0"))
            yield from (BY_ATTRIBUTE[name] for name in stated if name in BY_ATTRIBUTE)
        case "midi-program" if not is_first:
            yield unplayed.TECHNIQUES
        case "swing" if number_in(element.findtext("first")) != number_in(
            element.findtext("second")
        ):
            yield unplayed.SWING
        case "metronome" if element.find(".//metronome-tuplet") is not None:
            yield unplayed.SWING
        case "metronome" if not has_tempo:  # such as one note value that equals another
            yield unplayed.TEMPO_WORDS
        case "words" | "other-dynamics":
            text = element.text or ""
            yield from (BY_WORDS[x] for x in BY_WORDS if re.search(rf"(?i)\b({x})\b", text))
            if not has_tempo and NAMES_A_TEMPO.search(text):
                yield unplayed.TEMPO_WORDS

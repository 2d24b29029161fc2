"""Why music21 reads some MusicXML files otherwise than we do."""

from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from benchmarks.reader_checks.musicxml_peers import text_of
from harmonizers.formats.musicxml.score import parse

SHORT_BRACKET = (
    "A first <ending> stops before its <repeat>. music21 refuses that. MuseScore plays the bars "
    "between them before the second ending too, as the file literally asks, and Verovio plays the "
    "whole first ending there. We end the bracket at the repeat sign, and say so."
)
# By the name of the file, or of its folder.
FILES = {
    "An <alter> is a fraction. We play the nearest semitone, with a remark.": (
        "01d-Pitches-Microtones",
        "01f-Pitches-ParenthesizedMicrotoneAccidentals",
    ),
    "We do not play percussion, and say so.": (
        "12ab-Clefs-Percussion-NonTrad",
        "41c-StaffGroups",
    ),
    "We do not play rhythm slashes, and say so. Others play the line that they are drawn on.": (
        "22a-Noteheads",
        "22b-Staff-Notestyles",
        "22c-Noteheads-Chords",
    ),
    "music21 puts a <note> without <staff> on both staves, and so plays it twice.": (
        "02e-Rests-NoType",
    ),
    "A <chord> note sounds with the note before it. music21 splits the chord at a direction.": (
        "21f-Chord-ElementInBetween",
    ),
    "An <offset> moves only the print unless its sound is 'yes'. music21 moves the fp too.": (
        "21d-Chords-SchubertStabatMater",
    ),
    "Our lower staff follows the upper one's dynamics while it has none. music21's does not.": (
        "42b-MultiVoice-MidMeasureClefChange",
    ),
    "The dynamics of a <sound> state the velocity, as a percentage of 90. music21 ignores them.": (
        "Home_on_the_Range",
        "L'Internationale",
        "Life's_Railway_to_Heaven",
    ),
    "Its endings are misnumbered, and music21 refuses them. We take them in their order.": (
        "45f-Repeats-InvalidEndings",
        "Jingle_Bells",
        "Mary's_a_Grand_Old_Name",
        "You_Call_It_Madness_(But_I_Call_It_Love)",
    ),
    "A repeat or an ending has no closing <repeat>. music21 refuses it, and we play it once.": (
        "45g-Repeats-NotEnded",
        "Ain't_We_Got_Fun",
        "Didn't_My_Lord_Deliver_Daniel",
        "Scarborough_Fair",
    ),
    "Its D.C. is only <words>, misspelt or without 'To Coda'. music21 refuses it; we follow it.": (
        "Beautiful_Dreamer",
        "La_cumparsita",
    ),
    "A second <repeat> has no opening sign. All go back to the start, but music21 then takes the "
    "first repeat again.": ("reelsd-g7", "reelsr-t51"),
    "Its endings have no opening sign, and follow another repeat. MusicXML does not say where they "
    "lead, and no two readers agree. We go back to the end of that repeat, and say so.": (
        "La_paloma",
    ),
    "The brackets of its first two endings stop before their <repeat>, and a bridge lies in the "
    "second. With them lengthened, music21 and MuseScore still differ from us.": (
        "September_in_the_Rain",
    ),
}
CAUSES = {stem: cause for cause, stems in FILES.items() for stem in stems}


def with_repeats_repaired(path: Path) -> tuple[list[str], str]:
    """What was wrong with its repeats, and the score with our reading of them written in."""
    score, causes = parse(text_of(path)), []
    for part in score.iter("part"):
        measures = part.findall("measure")
        causes += _lengthen_brackets(measures)
    return list(dict.fromkeys(causes)), tostring(score, encoding="unicode")


def _lengthen_brackets(measures: list[Element]) -> list[str]:
    causes, stopped = [], None
    for measure in measures:
        if measure.find("barline/ending[@type='start']") is not None:
            stopped = None
        closing = measure.find("barline/repeat[@direction='backward']/..")
        stop = measure.find("barline/ending[@type='stop']/..")
        if closing is not None and stop is None and stopped is not None:
            for ending in stopped.findall("ending"):
                stopped.remove(ending)
                closing.insert(0, ending)
            causes.append(SHORT_BRACKET)
        if closing is not None:
            stopped = None
        elif stop is not None and stop.find("ending[@number='1']") is not None:
            stopped = stop
    return causes

"""Generated scores sound as music21 reads them."""

from random import Random

import pytest

from benchmarks.reader_checks.musicxml import by_chordjury, compare, difference_from
from benchmarks.reader_checks.musicxml_peers import by_music21, by_verovio
from tests.harmonizers.formats.musicxml.scores import CLOSE, OPEN

# Of one beat or two, in twelfths of a quarter note.
RHYTHMS = [(12,), (6, 6), (9, 3), (4, 4, 4), (3, 3, 6), (24,), (18, 6)]
MARKS = ["pp", "p", "mp", "mf", "f", "ff"]


def random_voice(random, beats, scale, staff, voice):
    lengths = []
    while room := beats * 12 - sum(lengths):
        lengths += random.choice([rhythm for rhythm in RHYTHMS if sum(rhythm) <= room])
    octave, text, held = 8 - voice - staff, "", None
    for index, length in enumerate(lengths, start=1):
        duration = f"<duration>{length * scale}</duration>"
        where = f"<voice>{voice}</voice><staff>{staff}</staff>"
        if not held and random.random() < 0.15:
            text += f"<note><rest/>{duration}{where}</note>"
            continue
        ties = '<tie type="stop"/>' if held else ""
        steps = held or random.sample("DEFGA", random.choice([1, 1, 2, 3]))
        held = steps if index < len(lengths) and random.random() < 0.2 else None
        ties += '<tie type="start"/>' if held else ""
        extra = random.choice(["", "", "", ' print-object="no"', ' dynamics="55"'])
        for step in steps:
            chord = "<chord/>" if step != steps[0] else ""
            pitch = f"<step>{step}</step><alter>{-(step == 'E')}</alter><octave>{octave}</octave>"
            text += f"<note{extra}>{chord}<pitch>{pitch}</pitch>{duration}{ties}{where}</note>"
    return text


def random_direction(random, staff):
    kind = f"<dynamics><{random.choice(MARKS)}/></dynamics>"
    return f"<direction><direction-type>{kind}</direction-type><staff>{staff}</staff></direction>"


def random_tempo(random):
    unit = f"<beat-unit>{random.choice(['eighth', 'quarter', 'half'])}</beat-unit>"
    unit += random.choice(["", "<beat-unit-dot/>"])
    mark = f"<metronome>{unit}<per-minute>{random.randint(50, 120)}</per-minute></metronome>"
    printed = f"<direction><direction-type>{mark}</direction-type></direction>"
    return random.choice(["", printed, f'<sound tempo="{random.randint(40, 200)}"/>'])


def random_part(random, name, meter, bars, repeats):
    scale, staves = random.choice([1, 2, 40]), random.choice([1, 2])
    lines = [(1, 1), (1, 2), (2, 3)][: random.choice([1, 2]) if staves == 1 else 3]
    measures = []
    for index, beats in enumerate(bars):
        text = OPEN if repeats and index == 1 else ""
        if not index:
            text += (
                f"<attributes><divisions>{12 * scale}</divisions>"
                f"<time><beats>{meter}</beats><beat-type>4</beat-type></time>"
                f"<staves>{staves}</staves><transpose><diatonic>-1</diatonic>"
                f"<chromatic>{random.choice([-1, -2])}</chromatic></transpose></attributes>"
            )
        text += random_tempo(random) if name == "P0" else ""
        # music21 carries the last mark over a repeat sign, where a player reads the earlier one.
        if index < 2 or random.random() < 0.3:
            text += "".join(random_direction(random, staff + 1) for staff in range(staves))
        backup = f"<backup><duration>{beats * 12 * scale}</duration></backup>"
        text += backup.join(random_voice(random, beats, scale, *line) for line in lines)
        text += CLOSE if repeats and index == 2 else ""
        measures.append(f'<measure number="{index + 1}">{text}</measure>')
    return f'<part id="{name}">{"".join(measures)}</part>'


def random_score(seed):
    random = Random(seed)
    meter, repeats = random.choice([2, 3, 4]), random.random() < 0.5
    bars = [random.choice([1, meter]), meter, random.choice([1, meter, meter]), meter]
    names = [f"P{index}" for index in range(random.randint(1, 2))]
    listed = "".join(f'<score-part id="{name}"><part-name/></score-part>' for name in names)
    parts = "".join(random_part(random, name, meter, bars, repeats) for name in names)
    return f'<score-partwise version="4.0"><part-list>{listed}</part-list>{parts}</score-partwise>'


@pytest.mark.parametrize("seed", range(20))
def test_a_generated_score_sounds_as_music21_reads_it(tmp_path, seed):
    (path := tmp_path / "score.musicxml").write_text(random_score(seed), encoding="utf-8")
    assert compare(path).difference == ""


@pytest.mark.parametrize("peer", [by_music21, by_verovio])
@pytest.mark.parametrize(
    "change", [{}, {"pitch": 61}, {"onset": 0.5}, {"length": 3}, {"loudness": 70}]
)
def test_the_comparison_sees_each_kind_of_difference(tmp_path, peer, change):
    note = (
        '<note dynamics="50"><pitch><step>C</step><octave>4</octave></pitch>'
        "<duration>2</duration><type>half</type></note>"
    )
    (path := tmp_path / "score.musicxml").write_text(
        '<score-partwise><part-list><score-part id="P"><part-name/></score-part></part-list>'
        '<part id="P"><measure number="1"><attributes><divisions>1</divisions></attributes>'
        f"{note * 2}</measure></part></score-partwise>"
    )
    ours = by_chordjury(path)
    ours.sounds[1] = ours.sounds[1]._replace(**change)
    assert bool(difference_from(peer, path, ours)) == bool(change)

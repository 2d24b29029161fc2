"""How often our readers agree with independent ones, on all the reference data.

It lists every difference that no further reader settles. Name formats to run only those.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial

from benchmarks.reader_checks import abc, audio, midi, musicxml
from benchmarks.reader_checks.comparison import Comparison
from benchmarks.support.measure import reference_data, report


def summarize(title: str, comparisons: Iterable[Comparison]) -> None:
    found = list(comparisons)
    differing = [each for each in found if each.difference]
    agreeing = len(found) - len(differing)
    report(title, f"{agreeing:,} of {len(found):,} agree ({agreeing / len(found):.1%})")
    for arbiter, count in Counter(x.arbiter for x in differing if x.arbiter).most_common():
        agreeing += count
        report(f"  and with {arbiter}", f"{count:,} more ({agreeing / len(found):.1%})")
    for cause, count in Counter(each.cause for each in differing).most_common():
        print(f"  {count:,}: {cause or 'no cause is known'}")
    for each in differing:
        if not each.arbiter:
            print(f"  {each.file}: {each.difference}. Cause: {each.cause or 'not known'}")


def main() -> None:
    data = reference_data()
    checks: dict[str, dict[str, Callable[[], Iterable[Comparison]]]] = {
        "midi": {"MIDI, beside pretty_midi": partial(midi.comparisons, data)},
        "musicxml": {"MusicXML, beside music21": partial(musicxml.comparisons, data)},
        "abc": {"ABC, beside abc2midi": partial(abc.comparisons, data)},
        "audio": {
            "Real recordings, beside ffmpeg": partial(audio.comparisons, data),
            "Generated recordings, beside ffmpeg": audio.generated_comparisons,
            "Both, beside libsndfile": partial(audio.libsndfile_comparisons, data),
        },
    }
    if unknown := set(sys.argv[1:]) - set(checks):
        sys.exit(f"No format is called {', '.join(unknown)}. There are {', '.join(checks)}.")
    for name in sys.argv[1:] or checks:
        for title, comparisons in checks[name].items():
            summarize(title, comparisons())


if __name__ == "__main__":
    main()

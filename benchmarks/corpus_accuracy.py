"""How well the importer's judgements agree with people's: chorale chords, keys, POP909's clips."""

import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from unittest.mock import patch

from music21 import converter, roman, stream

from benchmarks.support.corpora import BENCHMARK
from benchmarks.support.measure import reference_data, report
from harmonizers.corpus import chorales
from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError
from harmonizers.formats.files import entries
from harmonizers.music.key_finding import find_key
from harmonizers.music.keys import Signature, sharps
from harmonizers.music.leadsheet import HALF_BAR, LeadSheet
from harmonizers.music.passages import passages
from harmonizers.music.piece import Piece
from harmonizers.music.triad_view import triad_sheet
from harmonizers.music.triads import Chord
from harmonizers.symbols import symbol_of_tones

# Analysed from other editions than the scores: one in another key, one with a repeat sign
# where the score writes the bars out. Their beats cannot be compared.
OTHER_EDITIONS = ("184.5", "277")


def analysed_chorales(
    without: tuple[str, ...] = OTHER_EDITIONS,
) -> Iterator[tuple[Piece, stream.Part]]:
    """The chorales in 4/4 for which music21 bundles a Roman-numeral analysis."""
    for path in sorted((chorales.folder() / "choraleAnalyses").iterdir()):
        number = path.read_text(encoding="utf-8").partition("BWV:")[2].split()[0]
        score = chorales.folder() / f"bwv{number}.mxl"
        if number in without or not score.exists():
            continue
        if (piece := chorales.read(score)).meters[0][1].is_common:
            analysis = converter.parseData(path.read_text(encoding="utf-8"), format="romantext")
            yield piece, analysis.getElementsByClass(stream.Part)[0]


def chord_agreement(piece: Piece, analysis: stream.Part) -> list[bool]:
    """For each beat, whether our triad is the one that the analyst has at its start."""
    ours = {
        beat: symbol.triad()
        for onset, end, symbol in piece.chords
        for beat in range(math.ceil(onset / HALF_BAR), math.ceil(end / HALF_BAR))
    }
    padding = analysis.getElementsByClass(stream.Measure)[0].paddingLeft
    theirs: dict[int, Chord] = {}
    for numeral in analysis.flatten().getElementsByClass(roman.RomanNumeral):
        root, start = numeral.root().pitchClass, numeral.offset + padding
        triad = symbol_of_tones(root, (tone.pitchClass - root for tone in numeral.pitches)).triad()
        theirs |= {beat: triad for beat in ours if start <= beat < start + numeral.quarterLength}
    return [ours[beat] == triad for beat, triad in theirs.items()]


def key_agrees(piece: Piece, analysis: stream.Part) -> bool:
    """With the key in which the analysis ends."""
    key = analysis.flatten().getElementsByClass(roman.RomanNumeral)[-1].key
    return piece.signatures[0][1].key == (key.tonic.pitchClass, key.mode)


def report_chorales() -> None:
    pairs = list(analysed_chorales())
    beats = [agrees for pair in pairs for agrees in chord_agreement(*pair)]
    figure = f"{fmean(beats):.1%} of {len(beats)} beats in {len(pairs)} chorales"
    report("Chorale triads as analysed", figure, "85%", fmean(beats) >= 0.85)
    beats = [agrees for pair in analysed_chorales(without=()) for agrees in chord_agreement(*pair)]
    report("  with those analysed from other editions", f"{fmean(beats):.1%} of {len(beats)} beats")
    report("Chorale keys as analysed", f"{sum(key_agrees(*p) for p in pairs)} of {len(pairs)}")


def keyed_sheets(
    paths: Iterable[Path], splits: tuple[str, ...]
) -> Iterator[tuple[LeadSheet, Signature]]:
    for entry in (entry for path in paths for entry in entries(path)):
        try:
            piece = entry.read()
        except InputError:
            continue
        found = list(passages(piece)) if piece.split in splits else []
        if len(found) == 1 and (signature := found[0][0].signature):
            yield triad_sheet(found[0][1]), signature


def report_keys(name: str, sheets: list[tuple[LeadSheet, Signature]]) -> None:
    """The stated key is the right answer. It is hidden first, and then shown as mere evidence."""
    alone = fmean(find_key(sheet.melody.notes) == sign.key for sheet, sign in sheets)
    both = fmean(find_key(sheet.melody.notes, sheet.chords) == sign.key for sheet, sign in sheets)
    report(f"Keys of {len(sheets)} {name}", f"{alone:.1%} from the melody, {both:.1%} with chords")
    for way, shown in (("as stated", _as_stated), ("as its relative major", _as_major)):
        found = (find_key(one.melody.notes, one.chords, shown(sign)) for one, sign in sheets)
        right = fmean(key == sign.key for key, (_, sign) in zip(found, sheets, strict=True))
        report(f"  with chords and the signature {way}", f"{right:.1%}")


def _as_stated(signature: Signature) -> Signature:
    return signature._replace(certain=False)


def _as_major(signature: Signature) -> Signature:
    """As a notation program writes it by default."""
    return Signature(sharps(signature.key) * 7 % 12)


def clips_by_id(source: str, name: str) -> dict[str, LeadSheet]:
    with TemporaryDirectory() as folder, patch.dict(os.environ, CHORDJURY_HOME=folder):
        import_corpus(name, [reference_data() / source])
        return {sheet.id: sheet for part in load_corpus(name).splits.values() for sheet in part}


def report_pop909() -> None:
    wanted, made = clips_by_id(BENCHMARK, "benchmark"), clips_by_id("pop909", "pop909")
    shared = wanted.keys() & made.keys()
    same = sum(wanted[name] == made[name] for name in shared)
    figure = f"{len(made)} made; {len(shared)} start at the same bar, {same} are identical"
    report(f"POP909 against the benchmark's {len(wanted)} clips", figure)


def main() -> None:
    data = reference_data()
    report_chorales()
    clips = keyed_sheets([data / BENCHMARK], ("test",))
    report_keys("POP909 test clips", list(clips))
    report_keys("Nottingham tunes", list(keyed_sheets(data.glob("nottingham/*/*.abc"), ("",))))
    report_pop909()


if __name__ == "__main__":
    main()

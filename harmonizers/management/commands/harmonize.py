from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand

BARS_PER_LINE = 4


class Command(ChordjuryCommand):
    help = "Print chords for one melody, in its own key, and write the result as a score or audio."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="MusicXML, ABC, MIDI or JSON")
        parser.add_argument(
            "--model",
            metavar="NAME",
            help="a trained model (default: the best one), or human for the file's own chords",
        )
        parser.add_argument(
            "--corpus",
            metavar="NAME",
            help="what the model was trained on (default: chorales, or else the only corpus)",
        )
        parser.add_argument("--key", help="such as G or 'F# minor' (default: found from the file)")
        parser.add_argument(
            "--out", metavar="FILE", type=Path, help=".mid, .musicxml, .wav, .flac, .ogg or .mp3"
        )
        parser.add_argument("--json", action="store_true", help="print key, melody and chords")

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.harmonizing import (
            as_document,
            check_destination,
            chord_names,
            harmonize,
            save,
        )
        from harmonizers.keys import key_name

        path, out = options["file"], options["out"]
        if out:
            check_destination(out)
            if out.exists() and path.exists() and out.samefile(path):
                raise InputError(f"{out}: this would replace the melody's file. Choose a new name.")
        choices = {name: options[name] for name in ("model", "corpus", "key")}
        sheet = harmonize(path, **choices)
        if out:
            save(sheet, out)
            note(f"Wrote {out}")
        if options["json"]:
            self.print_json(as_document(sheet))
        else:
            self.stdout.write(f"Key: {key_name(sheet.melody.key)}")
            self.stdout.write("\n".join(chart(chord_names(sheet))))


def chart(names: Sequence[str]) -> Iterator[str]:
    """Lines of a chord chart, each led by the number of its first bar."""
    width = max(map(len, names))
    pairs = zip(names[::2], names[1::2], strict=True)
    bars = [f"{first:{width}} {second:{width}}" for first, second in pairs]
    for start in range(0, len(bars), BARS_PER_LINE):
        yield f"{start + 1:4} | {' | '.join(bars[start : start + BARS_PER_LINE])} |"

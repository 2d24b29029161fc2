from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.management.base import ChordjuryCommand
from harmonizers.management.model_settings import parse_setting


class Command(ChordjuryCommand):
    help = "Print chords for the melody in a MusicXML, ABC, MIDI or JSON file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--model",
            metavar="NAME",
            help="Use this trained model (default: the best); `human` gives the file's own chords.",
        )
        parser.add_argument(
            "--corpus",
            metavar="NAME",
            help="Take the model from this corpus (default: chorales, or the only one).",
        )
        parser.add_argument("--key", help="Assume this key, such as G or 'F# minor'.")
        parser.add_argument(
            "--track", metavar="NAME", help="Take the melody from this track, part or voice."
        )
        parser.add_argument(
            "--pickup",
            metavar="BEATS",
            type=float,
            help="Assume this many quarter notes before the first bar line.",
        )
        parser.add_argument(
            "--set",
            metavar="SETTING=VALUE",
            action="append",
            default=[],
            help="Change a setting of the model, as in `richness=2`. May be repeated.",
        )
        parser.add_argument(
            "--as-written",
            action="store_true",
            help="Keep full chords and their timing instead of half-bar triads.",
        )
        parser.add_argument(
            "--out",
            metavar="FILE",
            type=Path,
            help="Write a .mid, .musicxml, .wav, .flac, .ogg or .mp3 file.",
        )
        parser.add_argument(
            "--voicing", metavar="NAME", help="Play the chords in the voicing `uniform` or `led`."
        )
        parser.add_argument(
            "--soundfont",
            metavar="NAME",
            help="Use the SoundFont `musescore`, `fluidr3` or a file.",
        )
        parser.add_argument("--json", action="store_true", help="Print the result as JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        from harmonizers.api import check_destination, check_sound, harmonize, save
        from harmonizers.chart import as_document, chart
        from harmonizers.music.keys import key_name

        path, out = options["file"], options["out"]
        voicing, soundfont = options["voicing"], options["soundfont"]
        check_sound(out, voicing, soundfont)
        if out:
            check_destination(out)
            if out.exists() and path.exists() and out.samefile(path):
                raise InputError(f"{out}: this would replace the melody's file. Choose a new name.")
        choices = {name: options[name] for name in ("model", "corpus", "key", "track", "pickup")}
        settings = {
            f"{model}.{setting}" if model else setting: value
            for model, setting, value in map(parse_setting, options["set"])
        }
        sheet = harmonize(path, **choices, settings=settings, as_written=options["as_written"])
        if out:
            save(sheet, out, voicing=voicing, soundfont=soundfont)
            note(f"Wrote {out}")
        if options["json"]:
            self.print_json(as_document(sheet))
        else:
            self.stdout.write(f"Key: {key_name(sheet.melody.key)}")
            if sheet.meters:
                self.stdout.write(f"Meter: {sheet.meter}")
            self.stdout.write("\n".join(chart(sheet)))

"""What the music is played with: two instruments, a SoundFont and an engine."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from pretty_midi import INSTRUMENT_MAP

from harmonizers.errors import InputError, suggestion
from harmonizers.io.home import sha256
from harmonizers.music.parts import DRUMS
from harmonizers.names import PIANO
from harmonizers.render.find_soundfont import find_soundfont
from harmonizers.render.level import TARGET_LUFS
from harmonizers.render.named_soundfonts import SOUNDFONTS
from harmonizers.render.samples import SAMPLE_RATE
from harmonizers.render.soundfont import BUILT_IN, DRUM_BANK, programs_in
from harmonizers.render.synthesize import ENGINES, Tone, synthesize
from harmonizers.voicings.rule import Instruments

NO_ENGINE = "Making audio from notes needs an audio engine, and none is installed"
CREDIT = ("soundfont_title", "soundfont_authors", "soundfont_licence")


@dataclass(frozen=True, slots=True)
class Sound:
    """Instruments have General MIDI names. By default: pretty_midi's SoundFont, the best engine."""

    melody_instrument: str = PIANO
    chord_instrument: str = PIANO
    soundfont: Path | None = None
    engine: str | None = None
    soundfont_name: str | None = None  # of SOUNDFONTS; checking finds its file

    def checked(self) -> "Sound":
        """With its engine and SoundFont fixed, once they have played both instruments."""
        engine = _installed_engine(self.engine)
        if self.soundfont_name and not self.soundfont:
            found = find_soundfont(self.soundfont_name, plays_sf3=engine == "fluidsynth")
            return replace(self, soundfont=found).checked()
        if self.soundfont_file.suffix.lower() == ".sf3" and engine != "fluidsynth":
            raise InputError(
                f"{self.soundfont_file}: only FluidSynth plays .sf3 files. Give a .sf2 file, or: "
                f"{ENGINES['fluidsynth'].how_to_install}."
            )
        programs = self.instruments
        if lacking := set(programs) - programs_in(self.soundfont_file):
            raise InputError(
                f"{self.soundfont_file}: it has no '{INSTRUMENT_MAP[min(lacking)]}'. "
                "Choose another instrument, or a General MIDI SoundFont."
            )
        _try_out(engine, self.soundfont_file, self.soundfont_file.stat().st_mtime_ns, programs)
        melody, chords = (INSTRUMENT_MAP[program] for program in programs)
        return replace(self, melody_instrument=melody, chord_instrument=chords, engine=engine)

    def describe(self) -> dict[str, str | float | None]:
        """All that decides how notes will sound, and a named SoundFont's terms, for a study."""
        sound, credit = self.checked(), {}
        if font := SOUNDFONTS.get(self.soundfont_name or ""):
            credit = dict(zip(CREDIT, (font.title, font.authors, font.licence), strict=True))
        return {
            "melody_instrument": sound.melody_instrument,
            "chord_instrument": sound.chord_instrument,
            "engine": sound.engine,
            "engine_version": ENGINES[str(sound.engine)].version(),
            "soundfont": sound.soundfont_file.name,
            "soundfont_sha256": sha256(sound.soundfont_file),
            **credit,
            "loudness_lufs": TARGET_LUFS,
            "sample_rate": SAMPLE_RATE,
        }

    def recipe(self) -> dict[str, str | float | None]:
        """For the names of clips. The SoundFont's content counts, and not its name."""
        unheard = ("soundfont", *CREDIT)
        return {key: value for key, value in self.describe().items() if key not in unheard}

    def speed_advice(self) -> str | None:
        """For a checked sound, if it is slow only because FluidSynth is not installed."""
        fluidsynth = ENGINES["fluidsynth"]
        if self.engine == "fluidsynth" or fluidsynth.version():
            return None
        return f"Without FluidSynth this is about 12 times slower. {fluidsynth.how_to_install}."

    def unplayable_instruments(self) -> set[str]:
        font = self.soundfont_file
        lacking = {INSTRUMENT_MAP[program] for program in set(range(128)) - programs_in(font)}
        return lacking if programs_in(font, DRUM_BANK) else lacking | {DRUMS}

    @property
    def instruments(self) -> Instruments:
        return Instruments(program_of(self.melody_instrument), program_of(self.chord_instrument))

    @property
    def soundfont_file(self) -> Path:
        return Path(self.soundfont or BUILT_IN)


@cache
def _try_out(engine: str, soundfont: Path, _modified: int, programs: Instruments) -> None:
    """Once only, since a compressed SoundFont takes seconds to load."""
    list(synthesize([Tone(program, 60, 100, 1) for program in programs], engine, soundfont))


def program_of(instrument: str) -> int:
    """The General MIDI program of a name, whatever its letter case, spaces and punctuation."""
    for program, name in enumerate(INSTRUMENT_MAP):
        if _bare(name) == _bare(instrument):
            return program
    hint = suggestion(instrument.title(), INSTRUMENT_MAP)
    raise InputError(f"'{instrument}' is not a General MIDI instrument. {hint}")


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _installed_engine(wanted: str | None) -> str:
    """An engine that was asked for is never replaced, so that no study mixes two."""
    if wanted and wanted not in ENGINES:
        raise InputError(f"'{wanted}' is not an audio engine. {suggestion(wanted, ENGINES)}")
    candidates = [wanted] if wanted else list(ENGINES)
    for name in candidates:
        if ENGINES[name].version():
            return name
    remedies = ". Or: ".join(ENGINES[name].how_to_install for name in candidates)
    problem = f"The audio engine '{wanted}' is not available" if wanted else NO_ENGINE
    raise InputError(
        f"{problem}. {remedies}.\nA server that `deploy` set up has none: build the study on your "
        "own computer, and send it with `deploy`."
    )

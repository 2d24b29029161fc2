import os
import subprocess
import sys

import pytest

from harmonizers.errors import InputError
from harmonizers.render.sound import Sound
from harmonizers.render.soundfont import BUILT_IN, PRESET
from tests.lacking import need_engine

RENDER = """
import pathlib, soundfile, sys
from harmonizers.render.sound import Sound
from harmonizers.errors import InputError
from tests.harmonizers.render.tunes import render, tune
[clip] = render([tune()], Sound(), pathlib.Path(sys.argv[1]))
print(Sound().describe()["engine"], soundfile.info(clip).duration)
print(Sound().checked().speed_advice())
try:
    Sound(engine="fluidsynth").checked()
except InputError as error:
    print(error)
"""


def test_instruments_are_named_in_any_case(engine):
    sound = Sound("honky tonk PIANO", "acoustic guitar nylon", engine=engine).checked()
    assert sound == Sound("Honky-tonk Piano", "Acoustic Guitar (nylon)", None, engine)


def test_fluidsynth_is_preferred():
    need_engine("fluidsynth")
    assert Sound().checked().engine == "fluidsynth"
    assert Sound().checked().speed_advice() is None


@pytest.mark.parametrize(
    ("sound", "message"),
    [
        (Sound("flut"), "Did you mean 'Flute'"),
        (Sound(chord_instrument=""), "not a General MIDI instrument"),
        (Sound(engine="fluid-synth"), "Did you mean 'fluidsynth'"),
    ],
)
def test_an_unknown_name_is_refused_with_the_nearest(sound, message):
    with pytest.raises(InputError, match=message):
        sound.checked()


@pytest.mark.parametrize("kept", [0, 10, 100_000, -1000])
def test_a_cut_off_soundfont_is_refused(tmp_path, engine, kept):
    path = tmp_path / "cut.sf2"
    path.write_bytes(BUILT_IN.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"cut\.sf2.*complete"):
        Sound(soundfont=path, engine=engine).checked()


def test_a_missing_soundfont_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"gone\.sf2: No such file"):
        Sound(soundfont=tmp_path / "gone.sf2").checked()


def test_an_instrument_that_the_soundfont_lacks_is_refused(tmp_path, engine):
    font = bytearray(BUILT_IN.read_bytes())
    first = font.rindex(b"phdr") + 8
    name, program, _ = PRESET.unpack_from(font, first)
    assert program == 73
    font[first : first + 24] = PRESET.pack(name, program, 5)[:24]
    (path := tmp_path / "no flute.sf2").write_bytes(font)
    assert Sound(soundfont=path, engine=engine).describe()["soundfont"] == "no flute.sf2"
    with pytest.raises(InputError, match="has no 'Flute'"):
        Sound("flute", soundfont=path, engine=engine).checked()


def test_the_description_records_the_engine_and_the_soundfont(engine):
    description = Sound(engine=engine).describe()
    assert description["engine"] == engine
    assert description["engine_version"][0].isdigit()
    assert description["soundfont"] == "TimGM6mb.sf2"
    assert len(description["soundfont_sha256"]) == 64


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("sitecustomize", "import ctypes.util; ctypes.util.find_library = lambda name: None"),
        ("fluidsynth", "'An unrelated package of the same name.'"),
    ],
    ids=["library absent", "binding shadowed"],
)
def test_without_fluidsynth_the_wheel_engine_plays(tmp_path, pytestconfig, module, source):
    need_engine("midirenderer")
    (tmp_path / f"{module}.py").write_text(source)
    result = subprocess.run(
        [sys.executable, "-c", RENDER, tmp_path / "clips"],
        env={**os.environ, "PYTHONPATH": str(tmp_path), "HOMEBREW_PREFIX": ""},
        cwd=pytestconfig.rootpath,
        capture_output=True,
        text=True,
    )
    assert "midirenderer 4.9" in result.stdout.splitlines(), result.stderr
    assert "slower. Install the FluidSynth library (Debian: libfluidsynth3" in result.stdout
    assert "'fluidsynth' is not available" in result.stdout
    assert len(list((tmp_path / "clips").iterdir())) == 1

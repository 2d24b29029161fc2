"""Recordings as a study reads them, beside the ffmpeg program and libsndfile.

PyAV is built on FFmpeg's libraries, so agreeing with the program checks our use of them and not
the codecs. libsndfile has decoders of its own, for all of these formats but M4A.
"""

import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.reader_checks.comparison import Comparison
from harmonizers.errors import InputError
from harmonizers.formats import AUDIO_SUFFIXES
from harmonizers.render.recordings import read_recording
from harmonizers.render.samples import SAMPLE_RATE, Samples, frames

# In no window may the difference reach this share of the whole recording's RMS: -40 dB.
WINDOW, TOLERANCE = frames(0.05), 0.01
LENGTH_TOLERANCE = frames(0.001)
# A mono file fills both sides at its own level. ffmpeg's default would lower it by 3 dB.
BOTH_SIDES = "pan=stereo|FL=FL+FC|FR=FR+FC"
RESAMPLE = f"aresample={SAMPLE_RATE}:filter_size=256:cutoff=0.95"

# By name, the options with which ffmpeg writes it. A name with "piped" goes through a pipe,
# so that its header cannot state a length.
FORMS = {
    "plain.wav": "",
    "plain.flac": "",
    "plain.mp3": "",
    "plain.ogg": "",
    "plain.m4a": "",
    "plain.aiff": "",
    "plain.opus": "",
    "8-bit.wav": "-c:a pcm_u8",
    "24-bit.wav": "-c:a pcm_s24le -ar 96000",
    "32-bit.wav": "-c:a pcm_s32le -ar 48000",
    "float.wav": "-c:a pcm_f32le -ac 1",
    "double.wav": "-c:a pcm_f64le",
    "adpcm.wav": "-c:a adpcm_ms",
    "rf64.wav": "-rf64 always",
    "24-bit.flac": "-sample_fmt s32 -ac 1 -ar 22050",
    "24-bit.aif": "-c:a pcm_s24be",
    "float.aifc": "-c:a pcm_f32be -f aiff",
    "lossless.m4a": "-c:a alac",
    "low-rate.m4a": "-ar 8000 -ac 1",
    "lossless.oga": "",
    "variable.mp3": "-q:a 6",
    "low-rate.mp3": "-ar 8000 -ac 1",
    "mono.mp3": "-ar 22050 -ac 1",
    "mono.ogg": "-ar 22050 -ac 1",
    "mono.opus": "-ac 1",
    "piped.wav": "-f wav",
    "piped.flac": "-f flac",
    "piped.mp3": "-q:a 4 -f mp3",
    "piped.m4a": "-movflags frag_keyframe+empty_moov -f mp4",
    "cover.mp3": "",
    "cover.flac": "",
    "cover.m4a": "",
    "surround.wav": "-af pan=5.1|FL=c0|FR=c1|FC=c0|BL=c1|LFE=c1",
    "surround.ogg": "-af pan=5.1|FL=c0|FR=c1|FC=c0|BL=c1",
}
# Files put end to end, as `cat` does.
JOINED = {
    "joined.mp3": ("plain.mp3", "variable.mp3"),
    "joined-to-mono.mp3": ("plain.mp3", "mono.mp3"),
    "chained.ogg": ("plain.ogg", "plain.ogg"),
    "chained-to-mono.ogg": ("plain.ogg", "mono.ogg"),
    "chained.opus": ("mono.opus", "plain.opus"),
}
COVER = "-f lavfi -i color=s=64x64:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic"
AT_THE_JOIN = (
    "at the join, the ffmpeg program keeps the delay of an Ogg link's encoder, "
    "and drops what its resampler holds if the rate or the channels change"
)
# An MP3's tags state its delay and padding, and those of a second file are not read.
LONGEST_MP3_JOIN = frames(0.1)


def comparisons(data: Path) -> Iterator[Comparison]:
    for path in _recordings(data):
        yield compare(path, by_ffmpeg)._replace(file=path.relative_to(data).as_posix())


def generated_comparisons() -> Iterator[Comparison]:
    """Files of our own making, to be counted apart from the real ones."""
    with tempfile.TemporaryDirectory() as folder:
        for name in [*FORMS, *JOINED]:
            path = generated(name, Path(folder))
            found = compare(path, by_ffmpeg)
            if found.difference and name in JOINED and holds_its_parts(path):
                found = found._replace(cause=AT_THE_JOIN, arbiter="libsndfile, part by part")
            yield found


def libsndfile_comparisons(data: Path) -> Iterator[Comparison]:
    """The real files, and the generated ones that are one recording with a stated length."""
    with tempfile.TemporaryDirectory() as folder:
        own = [generated(name, Path(folder)) for name in FORMS if libsndfile_reads(name)]
        for path in [*_recordings(data), *own]:
            if path.suffix.lower() != ".m4a":
                yield compare(path, by_libsndfile)


def libsndfile_reads(name: str) -> bool:
    """Nor does it mix channels down, or know FLAC within Ogg."""
    return not (name.startswith(("piped", "surround")) or name.endswith((".m4a", ".oga")))


def holds_its_parts(path: Path) -> bool:
    """Whether we play both parts of one of `JOINED` whole and in turn."""
    ours = read_recording(path).samples
    first, second = (by_libsndfile(path.with_name(part)) for part in JOINED[path.name])
    rest = ours[len(first) :]
    spare = len(rest) - len(second)
    if not 0 <= spare <= (LONGEST_MP3_JOIN if path.suffix == ".mp3" else 0):
        return False
    delay = int(np.correlate(rest[:, 0], second[:, 0]).argmax())
    # The delay need not be a whole number of our samples.
    tolerance = 20 * TOLERANCE if delay else TOLERANCE
    later = rest[delay : delay + len(second)]
    return not (difference(ours[: len(first)], first) or difference(later, second, tolerance))


def compare(path: Path, peer: Callable[[Path], Samples]) -> Comparison:
    try:
        return Comparison(path.name, difference(read_recording(path).samples, peer(path)))
    except InputError as error:
        return Comparison(path.name, f"we refuse it: {error}")


def difference(ours: Samples, theirs: Samples, tolerance: float = TOLERANCE) -> str:
    if abs(len(ours) - len(theirs)) > LENGTH_TOLERANCE:
        return f"{len(ours) / SAMPLE_RATE:.3f} s against {len(theirs) / SAMPLE_RATE:.3f} s"
    length = min(len(ours), len(theirs))
    powers = np.square(ours[:length] - theirs[:length]).mean(axis=1)
    windows = np.add.reduceat(powers, range(0, length, WINDOW)) / WINDOW
    if (share := np.sqrt(windows.max() / np.square(theirs).mean())) > tolerance:
        return f"the samples differ by {share:.1%} at {windows.argmax() * WINDOW / SAMPLE_RATE} s"
    return ""


def by_ffmpeg(path: Path) -> Samples:
    mix = "aformat=channel_layouts=stereo" if path.name.startswith("surround") else BOTH_SIDES
    filters = f"aformat=sample_fmts=flt,{mix},{RESAMPLE}"
    raw = ffmpeg("-i", path, "-vn", "-af", filters, "-f", "f32le", "-")
    return np.frombuffer(raw, np.float32).reshape(-1, 2)


def by_libsndfile(path: Path) -> Samples:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return np.repeat(soxr.resample(samples, rate, SAMPLE_RATE), 2 // samples.shape[1], axis=1)


def ffmpeg(*arguments: str | Path) -> bytes:
    command: Sequence[str | Path] = ["ffmpeg", "-nostdin", "-v", "error", "-y", *arguments]
    return subprocess.run(command, capture_output=True, check=True).stdout


def generated(name: str, folder: Path) -> Path:
    """One of `FORMS` or `JOINED`. What the folder already holds is used again."""
    if (path := folder / name).exists():
        return path
    if name in JOINED:
        path.write_bytes(b"".join(generated(part, folder).read_bytes() for part in JOINED[name]))
        return path
    if not (source := folder / "source.wav").exists():
        soundfile.write(source, music(seconds=3), 44_100)
    options = ["-i", str(source), *(COVER if "cover" in name else FORMS[name]).split()]
    if "piped" in name:
        path.write_bytes(ffmpeg(*options, "-"))
    else:
        ffmpeg(*options, path)
    return path


def music(seconds: float, rate: int = 44_100, seed: int = 0) -> Samples:
    """Four plucked notes a second, with overtones, and other ones on each side."""
    time = np.arange(rate // 4) / rate
    swell = np.minimum(time / 0.005, 1) * np.exp(-6 * time) * np.minimum(time[::-1] / 0.01, 1)
    pitches = np.random.default_rng(seed).integers(48, 77, (round(4 * seconds), 1, 2))
    phases = 2 * np.pi * 440 * 2 ** ((pitches - 69) / 12) * time[:, None]
    notes = sum(np.sin(number * phases) / number for number in range(1, 5)) * swell[:, None]
    return (0.5 * notes).reshape(-1, 2).astype(np.float32)


def _recordings(data: Path) -> list[Path]:
    return sorted(path for path in data.rglob("*") if path.suffix.lower() in AUDIO_SUFFIXES)

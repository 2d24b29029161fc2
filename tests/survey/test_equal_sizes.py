import io

import pytest
from PIL import Image

from survey.file_padding import FLAC_LARGEST_BLOCK, padded
from tests.studies import samples_of, tone


@pytest.mark.parametrize("audio_format", ["flac", "mp3"])
@pytest.mark.parametrize("more", [-1, 1, 300_000])
def test_padded_audio_has_the_common_size_and_the_same_samples(audio_format, more):
    plain = tone(440, 0.5, audio_format)
    content = padded(plain, [len(plain) + more])
    assert len(content) == len(padded(bytes(len(plain) + more), [len(plain)]))
    assert samples_of(content) == samples_of(plain)


def test_a_flac_file_takes_more_than_one_block_can_hold():
    plain = tone(440, 0.5)
    content = padded(plain, [FLAC_LARGEST_BLOCK + len(plain)])
    assert len(content) == FLAC_LARGEST_BLOCK + len(plain) + 32
    assert samples_of(content) == samples_of(plain)


def test_a_flac_file_whose_only_block_is_its_first():
    plain = tone(440, 0.5)
    frames = plain[46 + int.from_bytes(plain[43:46]) :]
    bare = b"fLaC\x80" + plain[5:42] + frames
    assert samples_of(padded(bare, [len(plain)])) == samples_of(plain)


def test_a_padded_picture_is_still_a_valid_png():
    file = io.BytesIO()
    Image.new("L", (30, 20), 77).save(file, "PNG")
    content = padded(file.getvalue(), [5000])
    Image.open(io.BytesIO(content)).verify()
    assert (len(content), Image.open(io.BytesIO(content)).getpixel((3, 3))) == (5032, 77)


def test_files_of_one_size_stay_as_they_are():
    assert padded(b"abc", [3, 3]) == b"abc"

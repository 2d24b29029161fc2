import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.errors import InputError
from harmonizers.io.text import decode, printable, read_text

TEXT = 'title = "Frère Jacques, Müller’s"\nK:G\n'
UNICODE = [
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    "utf-32-le",
    "utf-32-be",
]


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252", "mac-roman"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_way_of_saving_gives_the_same_text(encoding, newline):
    assert decode(TEXT.replace("\n", newline).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("T:Во поле берёза стояла, во поле кудрявая стояла\n", "cp1251"),
        ("T:荒城の月\nC:滝廉太郎\n", "cp932"),
        ('"title": "ソーラン節の楽譜表示"', "cp932"),
        ("T:Il est né, le divin enfant\nN:Chant de Noël", "cp1252"),
        ("T:Szła dzieweczka do laseczka, do zielonego", "cp1250"),
    ],
)
def test_code_pages_of_other_scripts_are_recognised(text, encoding):
    assert decode(text.encode(encoding)) == text


@given(st.binary())
def test_any_bytes_decode(data):
    assert "\r" not in decode(data)


def test_a_guessed_encoding_is_said(tmp_path, capsys):
    (tmp_path / "old.txt").write_bytes(TEXT.encode("cp1252"))
    assert read_text(tmp_path / "old.txt", 100) == TEXT
    assert "read as cp1252" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing", "no such file"), ("", "folder"), ("big", "limit"), ("binary", "not a text file")],
)
def test_what_is_no_text_file_is_refused_by_name(tmp_path, name, cause):
    (tmp_path / "big").write_text("x" * 101)
    (tmp_path / "binary").write_bytes(b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(40)))
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_text(tmp_path / name, 100)


def test_control_codes_do_not_reach_the_terminal():
    assert printable("\x1b[2Jà [bold]") == "?[2Jà [bold]"


# What a detector may take for UTF-7, HZ, ISO-2022, a binary format or a declared encoding.
DECOYS = ["+AGE-", "~{", "\x1b$B", "ID3", "%PDF-", "# coding: cp1251\n", '<meta charset="utf-16">']
LETTERS = st.characters(codec="utf-8", exclude_characters="\x00\r\x1a\ufeff")


@given(st.lists(st.sampled_from(DECOYS) | st.text(LETTERS)).map("".join))
def test_utf_8_is_never_misread(text):
    assert decode(text.encode()) == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_accent_at_the_end_of_a_long_file_is_seen(encoding):
    text = "1,human,hmm,a\n" * 30_000 + "2,Müller,hmm,b\n"
    assert decode(text.encode(encoding)) == text

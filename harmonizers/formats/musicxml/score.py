"""Reading MusicXML, plain or compressed.

music21 is not used for this. It takes several times as long, which the built-in corpus cannot
afford, and it refuses the imperfect repeats and chord kinds that real lead sheets hold.
The tests hold this reader against it.
"""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from harmonizers.errors import InputError
from harmonizers.formats import unplayed
from harmonizers.formats.layout import lay_out
from harmonizers.formats.musicxml.instruments import read_instrument
from harmonizers.formats.musicxml.part import PartReader
from harmonizers.formats.musicxml.tablature import silence_doubling_tablature
from harmonizers.formats.musicxml.unplayed_marks import unplayed_in
from harmonizers.formats.notation import Form
from harmonizers.formats.remarks import passed_over
from harmonizers.formats.repeats import unfold
from harmonizers.formats.staves import gather_chords, gather_voices, melody_staff
from harmonizers.io.text import MEGABYTE, decode
from harmonizers.music.leadsheet import HALF_BAR
from harmonizers.music.piece import (
    NO_CHOICES,
    SOFTWARE,
    Choices,
    Piece,
    check_length,
    plausible_tempo,
)

LIMIT_BYTES = 32 * MEGABYTE
LIKE_VOLUME = 0.9  # as a share of the loudest part's
CONTAINER = "META-INF/container.xml"
SCORE_NAME = r"(?i)(?!.*META-INF/)(.*/)?(?!\._)[^/]+\.(music)?xml"


def read(text: str, title: str, choices: Choices = NO_CHOICES) -> Piece:
    check_length(0, text.count("</note>"))
    score = parse(text)
    parts = read_parts(score, choices.every_voice)
    staves = [part.staff for part in parts]
    remarks: list[str] = []
    melody = melody_staff(staves, choices, "part", remarks)
    gather_chords(melody, staves, choices, "part", remarks)
    programs = gather_voices(melody, staves, remarks) if choices.every_voice else {}
    if choices.as_played:
        remarks += unplayed_in(list(_measures_by_part(score).values()))
    words = (words for part in parts for words in part.directions.unknown_words)
    remarks += passed_over("a direction that is not understood", words)
    words = (words for part in parts for words in part.directions.chord_words)
    remarks += passed_over("plain text, which is no chord symbol to MusicXML,", words)
    tempo = next((part.directions.tempo for part in parts if part.directions.tempo), None)
    measures = unfold(melody.measures, remarks, as_players=choices.as_played)
    piece = lay_out(measures, title, plausible_tempo(tempo), remarks, choices)
    piece = replace(piece, programs=programs)
    if any(element.text == SOFTWARE for element in score.iterfind(".//encoding/software")):
        return piece.with_certain_keys()
    return piece


def unpack(data: bytes) -> str:
    """The score inside an .mxl file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _member(archive, _score_name(archive))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError, ValueError) as error:
        raise InputError("it is a damaged or locked zip file; export it again") from error


def parse(text: str) -> Element:
    # Without declarations there is nothing to expand, and ElementTree fetches no DTD.
    if "<!ENTITY" in text:
        raise InputError("it declares XML entities, which are never expanded; export it again")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"its XML is damaged or cut off ({error})") from error


def read_parts(score: Element, every_voice: bool = False) -> list[PartReader]:
    """Every part, with measures that share their form."""
    listed = {part.get("id"): part for part in score.iter("score-part")}
    forms: dict[int, Form] = defaultdict(Form)
    parts = []
    for identifier, measures in _measures_by_part(score).items():
        check_length(len(measures) * HALF_BAR)  # Short measures may be joined in pairs.
        about = listed.get(identifier, Element("score-part"))
        part = PartReader(read_instrument(about, identifier or ""), every_voice)
        for index, measure in enumerate(measures):
            part.read_measure(measure, forms[index])
        parts.append(part)
    if not parts:
        raise InputError("it has no melody notes")
    if every_voice:
        _follow_volumes(parts)
        silence_doubling_tablature(parts)
    for part in parts:
        part.finish()
    return parts


def _follow_volumes(parts: list[PartReader]) -> None:
    """If no part has a volume above 0, the settings mean nothing."""
    volumes = {part.instrument.volume for part in parts}
    for part in parts:
        if part.instrument.volume == 0 and len(volumes) > 1:
            part.silence()
            part.staff.playing_remarks.append(unplayed.SILENT_NOTES)
    audible = list(filter(None, volumes))
    if audible and min(audible) < LIKE_VOLUME * max(audible):
        parts[0].staff.playing_remarks.append(unplayed.BALANCE)


def _measures_by_part(score: Element) -> dict[str | None, list[Element]]:
    if score.tag == "score-partwise":
        return {part.get("id"): part.findall("measure") for part in score.iterfind("part")}
    if score.tag != "score-timewise":
        raise InputError("it is XML but not a MusicXML score; export it as MusicXML")
    measures = defaultdict(list)
    for part in score.iterfind("measure/part"):
        measures[part.get("id")].append(part)
    return measures


def _score_name(archive: zipfile.ZipFile) -> str:
    """The container is asked last, because some editors write one that is not well-formed."""
    names = archive.namelist()
    # A score that was zipped again by hand may lie in a folder, beside macOS's "._" files.
    scores = [name for name in names if re.fullmatch(SCORE_NAME, name)]
    if len(scores) == 1:
        return scores[0]
    if CONTAINER in names:
        root = parse(_member(archive, CONTAINER)).find(".//{*}rootfile")
        if root is not None:
            return root.attrib["full-path"]
    raise InputError("it is a zip file but not compressed MusicXML; unpack it first")


def _member(archive: zipfile.ZipFile, name: str) -> str:
    member = archive.getinfo(name)
    if member.file_size > LIMIT_BYTES:
        raise InputError(f"it unpacks to more than the limit of {LIMIT_BYTES // MEGABYTE} MB")
    # Only these two methods unpack no more than is asked for, whatever size the file claims.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is packed by a method that MusicXML does not allow")
    with archive.open(member) as file:
        return decode(file.read(LIMIT_BYTES))

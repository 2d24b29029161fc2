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
from harmonizers.formats.musicxml.part import Part
from harmonizers.formats.notation import Form, lay_out
from harmonizers.formats.piece import SOFTWARE, Piece, check_length, plausible_tempo
from harmonizers.formats.repeats import unfold
from harmonizers.io.text import MEGABYTE, decode
from harmonizers.leadsheet import HALF_BAR

LIMIT_BYTES = 32 * MEGABYTE
CONTAINER = "META-INF/container.xml"
MELODY_NAME = re.compile(r"melod|lead|vocal|voice|sopran", re.IGNORECASE)


def read(text: str, title: str) -> Piece:
    check_length(0, text.count("</note>"))
    score = parse(text)
    parts = read_parts(score)
    melody = max(parts, key=_likeness_to_a_melody)
    harmony = max([melody, *parts], key=lambda part: part.has_chords)
    for measure, other in zip(melody.measures, harmony.measures, strict=False):
        measure.chords = other.chords
    remarks = [*melody.remarks, *harmony.remarks]
    if sum(part.has_notes for part in parts) > 1:
        remarks.append(f"of several parts, '{melody.name}' is taken as the melody")
    tempo = next((part.tempo for part in parts if part.tempo), None)
    piece = lay_out(unfold(melody.measures), title, plausible_tempo(tempo), remarks)
    if any(element.text == SOFTWARE for element in score.iterfind(".//encoding/software")):
        signatures = [(at, sign._replace(certain=True)) for at, sign in piece.signatures]
        return replace(piece, signatures=signatures)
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


def read_parts(score: Element) -> list[Part]:
    """Every part, with measures that share their form."""
    names = {part.get("id"): part.findtext("part-name") for part in score.iter("score-part")}
    forms: dict[int, Form] = defaultdict(Form)
    parts = []
    for identifier, measures in _measures_by_part(score).items():
        check_length(len(measures) * HALF_BAR)  # Short measures may be joined in pairs.
        part = Part(names.get(identifier) or identifier or "")
        for index, measure in enumerate(measures):
            part.read_measure(measure, forms[index])
        parts.append(part)
    if not parts:
        raise InputError("it has no melody notes")
    return parts


def _measures_by_part(score: Element) -> dict[str | None, list[Element]]:
    if score.tag == "score-partwise":
        return {part.get("id"): part.findall("measure") for part in score.iterfind("part")}
    if score.tag != "score-timewise":
        raise InputError("it is XML but not a MusicXML score; export it as MusicXML")
    measures = defaultdict(list)
    for part in score.iterfind("measure/part"):
        measures[part.get("id")].append(part)
    return measures


def _likeness_to_a_melody(part: Part) -> tuple[bool, ...]:
    """Among equals, the top part wins."""
    return part.has_notes, bool(MELODY_NAME.search(part.name)), part.has_lyrics


def _score_name(archive: zipfile.ZipFile) -> str:
    """The container is asked last, because some editors write one that is not well-formed."""
    names = archive.namelist()
    scores = [name for name in names if re.fullmatch(r"[^/]+\.(music)?xml", name)]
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

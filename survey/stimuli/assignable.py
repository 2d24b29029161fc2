"""Whether a study's music allows every listener the trials that its file asks for."""

import math
from collections import Counter

from harmonizers.errors import InputError, counted, some
from harmonizers.folder_scan.clip_grid import Cell
from harmonizers.folder_scan.sources import scan_files
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from survey.assignment.design import TrialDesign, all_shares
from survey.assignment.pool import trial_design
from survey.assignment.shares import ROUNDING
from survey.stimuli.from_corpus import music_of_corpus
from survey.stimuli.from_files import music_of_files
from survey.stimuli.selection import factors_named, protocol_for
from survey.stimuli.study_music import StudyMusic
from survey.studyfile.defaults import versions_named
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import Protocol


def checked_design(protocol: Protocol, music: StudyMusic) -> TrialDesign:
    """The design that the stored study will have."""
    rows = [(m.name, m.song, m.variant_of, m.sample, m.levels) for m in music.melodies]
    gaps = {
        name: frozenset(s for s in protocol.systems if Cell(name, s) not in music.versions)
        for name, *_ in (rows if protocol.versions == 1 else [])
    }
    design = trial_design(protocol, rows, gaps)
    _check_practice(design)
    if design.shares and design.gaps:
        _check_shares(design)
    _note_scarce_levels(design, protocol)
    return design


def design_of_file(file: StudyFile) -> tuple[Protocol, TrialDesign]:
    """Reads the study's music as a build does, but renders and stores nothing."""
    keys = file.raw_keys()
    if not (isinstance(stimuli := keys.get("stimuli"), str) and stimuli):
        protocol = file.located(file.protocol())
        return protocol, checked_design(protocol, music_of_corpus(protocol))
    with scan_files(stimuli, file.folder, versions_named(keys), factors_named(file)) as grid:
        protocol = file.located(protocol_for(file, grid))
        return protocol, checked_design(protocol, music_of_files(protocol, grid))


def _check_practice(design: TrialDesign) -> None:
    sizes, needed = sorted(map(len, design.melodies.values())), design.trials + design.optional
    if design.practice and (left := sum(sizes[: -design.practice])) < needed:
        raise InputError(
            f"With practice = {design.practice}, the {counted(len(sizes), 'melody', 'melodies')} "
            f"may leave enough for only {counted(left, 'trial')}, not {needed}, because a melody "
            "from a practice trial is not heard again at any level. Lower `practice` or `trials`."
        )


def _check_shares(design: TrialDesign) -> None:
    """A listener meets no piece twice, so systems that have the same few must divide them."""
    systems, trials = design.systems, design.trials + design.optional
    shares = dict(zip(systems, all_shares(systems, design.shares), strict=True))
    having = {
        system: frozenset(each.name for each in design.pieces if system not in each.lacking)
        for system in systems
    }
    sets = list(dict.fromkeys(having.values()))
    unions = dict.fromkeys(one | other for one in sets for other in sets)
    for pieces in sorted((each for each in unions if len(each) < trials), key=len):
        within = [system for system in systems if having[system] <= pieces]
        needed = math.ceil(trials * sum(map(shares.__getitem__, within)) - ROUNDING)
        if needed > len(pieces):
            raise InputError(
                printable(
                    f"With these `shares`, up to {needed} of a listener's {trials} trials play "
                )
                + printable(f"{some(within)}, and each needs a new melody. The files give only ")
                + f"{len(pieces)}. Add melodies, or change `shares` or `trials`."
            )


def _note_scarce_levels(design: TrialDesign, protocol: Protocol) -> None:
    for number, factor in enumerate(protocol.factors):
        pieces = Counter(piece.levels[number] for piece in design.pieces)
        for level, count in pieces.items():
            if count < design.trials / len(pieces):
                note(
                    printable(f"Note: {factor} '{level}' has melodies for only {count} of a ")
                    + f"listener's {design.trials} trials, so it is heard less than other levels."
                )

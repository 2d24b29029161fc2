"""What a study cannot have where its files are recordings, which have no notes."""

from collections.abc import Collection

from harmonizers.errors import some
from harmonizers.folder_scan.clip_grid import ClipGrid
from harmonizers.folder_scan.listing import is_recording
from harmonizers.voicings import voicings
from survey.stimuli.selection import with_files
from survey.studyfile.schema import Protocol

# Beside the study file's keys: the melody alone, or a trained model's chords under it.
MADE_VERSIONS = "made_versions"


def ruled_out(
    protocol: Protocol, grid: ClipGrid, melodies: Collection[str], knows_images: bool
) -> dict[str, str]:
    """By key, why it cannot be had with the versions that are heard."""
    recorded = {cell for cell, files in grid.files.items() if is_recording(files[0].name)}
    used, heard = set(melodies), set(with_files(protocol, grid))
    judged = {cell for cell in recorded if cell.melody in used and cell.system in protocol.systems}
    with_notes = {melody for melody, system in grid.files.keys() - recorded if system in heard}
    reasons = {}
    if knows_images and (bare := sorted({cell.system for cell in judged - grid.images.keys()})):
        reasons["show_score"] = f"No scores can be shown, since {some(bare)} has only recordings."
    if judged:
        reasons["voicing"] = "Recordings cannot be given one voicing."
    if any(m in used and m not in grid.excerpts and system in heard for m, system in recorded):
        reasons["bars"] = "Recordings have no bars, so their excerpt is given in seconds."
    if used and not used & with_notes:
        reasons["attention_check"] = "An attention trial needs notes, and all clips are recordings."
    if lacking := sorted(used - with_notes):
        reasons[MADE_VERSIONS] = (
            "The melody alone and a model's chords need each melody's notes, "
            f"and there are only recordings of {some(lacking)}."
        )
    return reasons


def wishes(protocol: Protocol, grid: ClipGrid) -> dict[str, str]:
    """Those of `ruled_out`'s keys that the study asks for, each with the way to give it up."""
    made = {*protocol.systems, *protocol.references}.difference(grid.systems)
    asked = {
        "show_score": protocol.show_score and "Untick the scores under Task.",
        "voicing": not voicings()[protocol.voicing].keeps_files
        and "Under Task, choose to play the chords as written.",
        "attention_check": protocol.attention_check and "Untick it under Recruiting.",
        "bars": protocol.bars and "Under Task, clear the excerpt in bars.",
        MADE_VERSIONS: made and f"Leave out {some(sorted(made))} under Music.",
    }
    return {key: advice for key, advice in asked.items() if advice}

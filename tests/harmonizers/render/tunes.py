from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triad_view import version_of_sheet
from harmonizers.music.triads import BY_NAME
from harmonizers.render.clips import ClipSpec, RenderSettings, render_clips
from harmonizers.render.sound import Sound
from harmonizers.voicings import paper

NOTES = (Note(0, 1, 67), Note(1, 1, 69), Note(2, 2, 72), Note(4, 1.5, 71), Note(6, 2, 72))


def tune(chords="C F G C", notes=NOTES, tempo=120):
    names = chords.split()
    melody = Melody(tuple(notes), len(names) // 2, Key(0, "major"))
    return LeadSheet(melody, tuple(BY_NAME[name] for name in names), tempo=tempo)


ALONE = "N.C. N.C. N.C. N.C."


def voiced(sheet, sound=None):
    return paper.voice(version_of_sheet(sheet), (sound or Sound()).instruments)


def render(sheets, sound, folder):
    """The path of each sheet's clip."""
    specs = [ClipSpec(voiced(sheet, sound)) for sheet in sheets]
    return [folder / name for name in render_clips(specs, RenderSettings(sound.checked()), folder)]

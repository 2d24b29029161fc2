"""A study's clips from a corpus and the chords that its systems gave."""

from harmonizers.corpus.store import load_corpus
from harmonizers.io.progress import note
from harmonizers.music.padding import first_sound
from harmonizers.render import render_clips
from harmonizers.render.mix import LEAD_IN_SECONDS
from harmonizers.traits import Traits
from survey.clips import PREFIX
from survey.models import PoolMelody, Stimulus
from survey.stimuli.material import (
    Material,
    audio_folder,
    describe_melody,
    reading_chords,
    sound_of,
    written,
)
from survey.stimuli.pool import VOLUME_SAMPLE, accompanying_systems, draw_pool, harmonize_pool
from survey.stimuli.scores import engraving, make_pictures
from survey.studyfile.schema import MELODY_ALONE, Protocol


def corpus_material(protocol: Protocol) -> Material:
    corpus = load_corpus(str(protocol.corpus))
    sound = sound_of(protocol).checked()
    pool = draw_pool(corpus, protocol)
    with reading_chords(corpus, accompanying_systems(protocol)) as provenance:
        versions = harmonize_pool(corpus, protocol, pool)
    note(f"Rendering {len(versions)} clips with {sound.engine}, less any that were made before")
    sheets = [*(sheet for _, sheet in versions), VOLUME_SAMPLE]
    *rendered, sample = render_clips(sheets, sound, audio_folder(), protocol.audio_format)
    melodies = {
        sheet.id: describe_melody(PoolMelody(name=sheet.id, song=sheet.song), sheet)
        for sheet in pool
    }
    stimuli = [
        Stimulus(
            melody=melodies[sheet.id],
            system=system,
            chords="" if system == MELODY_ALONE else written(sheet.chords),
            seconds=clip.seconds,
            audio=PREFIX + clip.name,
            traits=Traits(onset=round(LEAD_IN_SECONDS + first_sound(sheet), 3)),
        )
        for (system, sheet), clip in zip(versions, rendered, strict=True)
    ]
    if protocol.show_score:
        pictures = [engraving(stimulus.played_midi()) for stimulus in stimuli]
        make_pictures(pictures)
        for stimulus, picture in zip(stimuli, pictures, strict=True):
            stimulus.image = PREFIX + picture.name
    provenance["audio"] = sound.describe()
    return Material([*melodies.values()], stimuli, [], PREFIX + sample.name, provenance)

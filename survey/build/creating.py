"""From a protocol to a stored study. The audio comes first, so a killed build leaves no study."""

import platform
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from random import SystemRandom
from statistics import mean

from django.db import transaction

from harmonizers.audio import Clip, Sound, render_clips
from harmonizers.audio.huggins import INTERVALS, render_huggins
from harmonizers.corpus.store import Corpus, load_corpus
from harmonizers.errors import InputError
from harmonizers.io.home import home
from harmonizers.io.progress import note
from harmonizers.leadsheet import LeadSheet
from harmonizers.systems import describe_system
from harmonizers.version import VERSION
from survey import clips
from survey.assignment import places
from survey.build.pool import (
    VOLUME_SAMPLE,
    accompanying_systems,
    draw_pool,
    harmonize_pool,
)
from survey.models import (
    EXAMPLE_ROUND,
    EXAMPLE_TARGET,
    HEADPHONE_ROUNDS,
    Cohort,
    HeadphoneRound,
    PoolMelody,
    Stimulus,
    Study,
)
from survey.provenance import CorpusProvenance, Provenance
from survey.recruiting import why_frozen
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.parsing import parse_study_file
from survey.studyfile.schema import MELODY_ALONE, Protocol

AUDIO_FOLDER = "audio"
RECORDED_PACKAGES = ("django", "numpy", "torch", "music21", "pretty_midi")
# These steer recruitment. They change nothing that a participant hears, is asked or agrees to.
ADJUSTABLE = {
    "contact",
    "max_participants",
    "idle_minutes",
    "signups_per_hour",
    "completion_url",
    "completion_code",
}


def create_study(protocol: Protocol, study_file: str, open_now: bool = False) -> Study:
    """Build a study, or build it anew for as long as nobody has taken part."""
    earlier = Study.objects.filter(slug=protocol.slug).first()
    if earlier and _is_frozen(earlier):
        study = _adjust(earlier, study_file)
    else:
        study = _build(with_default_wording(protocol), study_file)
    if open_now:
        study.state = Study.State.OPEN
        study.save(update_fields=["state"])
    return study


def _is_frozen(study: Study) -> bool:
    return study.participants.filter(cohort=Cohort.REAL).exists()


def _adjust(study: Study, study_file: str) -> Study:
    # File against file, since the default wording may differ between releases.
    before, after = (
        dict(parse_study_file(text, study.slug)) for text in (study.study_file, study_file)
    )
    if changed := [key for key in before if key not in ADJUSTABLE and before[key] != after[key]]:
        raise InputError(
            f"The study '{study.slug}' is frozen and these cannot change: {', '.join(changed)}. "
            f"Give the new design a new slug. {why_frozen(study)}"
        )
    note(f"This study is frozen, so its stimuli and wording stay as they are. {why_frozen(study)}")
    adjusted = study.protocol.model_copy(update={key: after[key] for key in ADJUSTABLE})
    study.protocol_json, study.study_file = adjusted.model_dump_json(), study_file
    study.save(update_fields=["protocol_json", "study_file"])
    return study


def _build(protocol: Protocol, study_file: str) -> Study:
    corpus = load_corpus(str(protocol.corpus))
    sound = _sound(protocol)
    pool = draw_pool(corpus, protocol)
    versions = harmonize_pool(corpus, protocol, pool)
    note(f"Rendering {len(versions)} clips with {sound.engine}")
    sheets = [sheet for _, sheet in versions]
    *rendered, sample = render_clips([*sheets, VOLUME_SAMPLE], sound, _audio_folder())
    rounds = _headphone_rounds(protocol)
    clips.publish([*map(_stored_name, [*rendered, sample]), *(each.audio for each in rounds)])
    study = Study(
        slug=protocol.slug,
        study_file=study_file,
        protocol_json=protocol.model_dump_json(),
        provenance=_provenance(corpus, protocol, sound),
        volume_audio=_stored_name(sample),
        mean_seconds=mean(clip.seconds for clip in rendered),
    )
    with transaction.atomic():
        _replace_earlier(study)
        melodies = _store_melodies(study, pool)
        _store_stimuli(melodies, zip(versions, rendered, strict=True))
        study.headphone_rounds.set(rounds, bulk=False)
    return study


def _sound(protocol: Protocol) -> Sound:
    soundfont = Path(protocol.soundfont) if protocol.soundfont else None
    instruments = protocol.melody_instrument, protocol.chord_instrument
    return Sound(*instruments, soundfont, protocol.engine).checked()


def _audio_folder() -> Path:
    return home() / AUDIO_FOLDER


def _stored_name(clip: Clip) -> str:
    return f"{AUDIO_FOLDER}/{clip.name}"


def _headphone_rounds(protocol: Protocol) -> list[HeadphoneRound]:
    if not protocol.headphone_check:
        return []
    # Not from the study's seed, which would give every default study the same answers.
    targets = SystemRandom().sample(INTERVALS * HEADPHONE_ROUNDS, HEADPHONE_ROUNDS)
    return [
        HeadphoneRound(
            number=number,
            target=target,
            audio=_stored_name(render_huggins(target, number, _audio_folder())),
        )
        for number, target in enumerate([EXAMPLE_TARGET, *targets], start=EXAMPLE_ROUND)
    ]


def _provenance(corpus: Corpus, protocol: Protocol, sound: Sound) -> Provenance:
    sizes = {split: len(sheets) for split, sheets in corpus.splits.items()}
    versions = {  # of those that are installed: torch need not be
        name: found.version for name in RECORDED_PACKAGES for found in distributions(name=name)
    }
    return {
        "corpus": CorpusProvenance(
            name=corpus.name, fingerprint=corpus.fingerprint, origin=corpus.origin, excerpts=sizes
        ),
        "systems": {
            system: describe_system(corpus, system) for system in accompanying_systems(protocol)
        },
        "audio": sound.describe(),
        "versions": versions | {"chordjury": VERSION, "python": platform.python_version()},
    }


def _replace_earlier(study: Study) -> None:
    history = []
    if earlier := Study.objects.filter(slug=study.slug).first():
        places.lock(earlier)
        if _is_frozen(earlier):
            raise InputError(f"Somebody has just joined '{study.slug}', so it is left as it was.")
        history = list(earlier.history.all())
        earlier.delete()
    study.save()
    study.history.add(*history, bulk=False)


def _store_melodies(study: Study, pool: Iterable[LeadSheet]) -> dict[str, PoolMelody]:
    melodies = PoolMelody.objects.bulk_create(
        PoolMelody(
            study=study,
            name=sheet.id,
            song=sheet.song,
            notes=sheet.melody.notes,
            bars=sheet.melody.bars,
            mode=sheet.melody.key.mode,
            tempo=sheet.tempo,
        )
        for sheet in pool
    )
    return {melody.name: melody for melody in melodies}


def _store_stimuli(
    melodies: dict[str, PoolMelody], versions: Iterable[tuple[tuple[str, LeadSheet], Clip]]
) -> None:
    Stimulus.objects.bulk_create(
        Stimulus(
            melody=melodies[sheet.id],
            system=system,
            chords="" if system == MELODY_ALONE else " ".join(map(str, sheet.chords)),
            seconds=clip.seconds,
            audio=_stored_name(clip),
        )
        for (system, sheet), clip in versions
    )

"""A study and its stimuli. Their design is frozen once a participant has joined.

`audio` and `image` fields hold names in Django's default storage.
"""

from collections.abc import Collection
from functools import lru_cache
from itertools import chain

from django.db import models
from django.urls import reverse
from django.utils import timezone

from harmonizers.errors import InputError, suggestion
from harmonizers.io.private_paths import without_outer_folders
from harmonizers.music import leadsheet
from harmonizers.music.triads import BY_NAME, NO_CHORD
from harmonizers.traits import RECORDING, Traits
from survey.models.revisions import Revised
from survey.provenance import Provenance
from survey.studyfile.localize import in_language
from survey.studyfile.schema import Protocol

# The headphone check's labelled example is stored as a round, and is not scored.
EXAMPLE_ROUND, EXAMPLE_TARGET = 0, 2


@lru_cache(maxsize=256)
def parsed_protocol(protocol_json: str, shown_in: str) -> Protocol:
    if shown_in:
        return in_language(parsed_protocol(protocol_json, ""), shown_in)
    return Protocol.model_validate_json(protocol_json)


def on_melodies(names: Collection[str]) -> models.Q:
    """The stimuli or trials of these melodies, at any level and in any sample."""
    plain = models.Q(melody__variant_of="", melody__name__in=list(names))
    return plain | models.Q(melody__variant_of__in=list(names))


class LiveStudies(models.Manager["Study"]):
    def get_queryset(self) -> models.QuerySet["Study"]:
        return super().get_queryset().filter(deleting=False)


class Study(Revised):
    class State(models.TextChoices):
        DRAFT = "draft"
        PILOT = "pilot"
        OPEN = "open"
        PAUSED = "paused"
        CLOSED = "closed"

    # The states in which the link takes newcomers.
    ADMITTING = (State.PILOT, State.OPEN)

    slug = models.SlugField(unique=True)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    study_file = models.TextField(help_text="As the researcher wrote it.")
    protocol_json = models.TextField(help_text="The study file with every default filled in.")
    provenance: "models.JSONField[Provenance, Provenance]" = models.JSONField(
        default=dict, help_text="Corpus, systems, audio and versions."
    )
    volume_audio = models.CharField(max_length=200, help_text="The volume check's clip.")
    mean_seconds = models.FloatField(help_text="The mean length of a clip.")
    created_at = models.DateTimeField(default=timezone.now)
    erased = models.PositiveIntegerField(default=0, help_text="Real participants erased.")
    withdrawn: "models.JSONField[dict[str, str], dict[str, str]]" = models.JSONField(
        default=dict, help_text="The reason for each melody that is no longer assigned."
    )
    deleting = models.BooleanField(default=False, help_text="Hidden until it is wholly deleted.")

    objects = LiveStudies()
    with_deleting = models.Manager["Study"]()
    # Not stored: on a participant's page, the language in which `protocol` is worded.
    shown_in = ""

    class Meta:
        verbose_name_plural = "studies"
        permissions = [("export_study", "Can export a study's data")]

    def __str__(self) -> str:
        return self.slug

    def get_absolute_url(self) -> str:
        return reverse("survey:welcome", args=[self.slug])

    @property
    def protocol(self) -> Protocol:
        return parsed_protocol(self.protocol_json, self.shown_in)

    @property
    def is_pilot(self) -> bool:
        return self.state == self.State.PILOT

    def has_pilot_listeners(self) -> bool:
        """Of the present build."""
        return self.participants.filter(cohort="pilot", saved_in=None).exists()

    def audio_names(self, but_of: Collection[str] = ()) -> set[str]:
        """Every stored file that the study presents: its clips, and their images."""
        own = Stimulus.objects.filter(melody__study=self).exclude(on_melodies(but_of))
        stimuli = own.values_list("audio", "image")
        rounds = self.headphone_rounds.values_list("audio", flat=True)
        return {self.volume_audio, *rounds, *chain.from_iterable(stimuli)} - {""}

    def shareable_file_names(self) -> dict[str, str]:
        """For each of the researcher's files. A table of stimuli may give their whole paths."""
        files = Stimulus.objects.filter(melody__study=self).values_list("files", flat=True)
        return without_outer_folders(chain.from_iterable(files))

    def factor_levels(self) -> dict[str, list[str]]:
        """Each factor's levels, in alphabetical order."""
        items = self.melodies.values_list("levels", flat=True)
        return {
            factor: sorted({levels[factor] for levels in items if factor in levels})
            for factor in self.protocol.factors
        }

    def headphone_targets(self) -> list[int]:
        scored = self.headphone_rounds.exclude(number=EXAMPLE_ROUND)
        return list(scored.values_list("target", flat=True))

    @classmethod
    def named(cls, slug: str) -> "Study":
        """For commands: the study, or an error that suggests another."""
        if study := cls.objects.filter(slug=slug).first():
            return study
        slugs = cls.objects.values_list("slug", flat=True)
        raise InputError(f"There is no study '{slug}'. {suggestion(slug, slugs)}")


class PoolMelody(models.Model):
    """An item of the pool: a melody with its song, its sample and its levels of the factors.

    Its notes are in C major or C minor. One that is only recorded has none.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="melodies")
    name = models.CharField(max_length=300, help_text="The item's.")
    variant_of = models.CharField(
        max_length=300, default="", help_text="The melody's name, if the item has another."
    )
    song = models.TextField()
    sample = models.CharField(max_length=200, default="")
    levels: "models.JSONField[dict[str, str], dict[str, str]]" = models.JSONField(
        default=dict, help_text="By factor."
    )
    notes = models.JSONField(help_text="[onset, length, pitch], in quarter notes.")
    bars = models.PositiveSmallIntegerField()
    mode = models.CharField(max_length=5)
    tempo = models.FloatField(null=True)

    class Meta:
        verbose_name_plural = "pool melodies"
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="melody_once")]

    def __str__(self) -> str:
        return self.name

    @property
    def melody_name(self) -> str:
        """The same for all of a melody's samples and levels. Tables have it as `melody`."""
        return self.variant_of or self.name

    def as_music(self) -> leadsheet.Melody:
        notes = tuple(leadsheet.Note(*note) for note in self.notes)
        key = leadsheet.Key(0, "minor" if self.mode == "minor" else "major")
        return leadsheet.Melody(notes, self.bars, key)


class Stimulus(models.Model):
    """One version of a melody: a system's, the melody alone, or the attention trial's decoy.

    `chords` and `notes` are its triad view, on the models' grid. They are stored, so that no later
    release changes a study's objective table.
    """

    melody = models.ForeignKey(PoolMelody, models.CASCADE, related_name="stimuli")
    system = models.CharField(max_length=200)
    sample = models.CharField(
        max_length=200, default="", help_text="Empty if its system has no samples."
    )
    chords = models.TextField(help_text="One name per half bar, separated by spaces.")
    audio = models.CharField(max_length=200)
    seconds = models.FloatField()
    image = models.CharField(max_length=200, default="", help_text="Its score, as a PNG file.")
    files = models.JSONField(default=list, help_text="The researcher's files that it was made of.")
    notes = models.JSONField(default=list, help_text="Its melody, if not the pool's.")
    traits: "models.JSONField[Traits, Traits]" = models.JSONField(
        default=dict, help_text="What could give its system away. Release 1.0.0 stored none."
    )

    class Meta:
        verbose_name_plural = "stimuli"
        constraints = [models.UniqueConstraint(fields=["melody", "system"], name="stimulus_once")]

    def __str__(self) -> str:
        return self.system

    def as_lead_sheet(self) -> leadsheet.LeadSheet:
        melody = self.melody
        chords = tuple(BY_NAME[name] for name in self.chords.split())
        music = melody.as_music()
        chords = chords or (NO_CHORD,) * music.half_bars
        if self.notes:
            notes = tuple(leadsheet.Note(*note) for note in self.notes)
            music = leadsheet.Melody(notes, len(chords) // 2, music.key)
        return leadsheet.LeadSheet(music, chords, melody.name, melody.song, melody.tempo)

    @property
    def has_notes(self) -> bool:
        return self.traits.get("instruments") != [RECORDING]

    @property
    def has_score(self) -> bool:
        return bool(self.image) or self.has_notes


class StoredVersion(models.Model):
    """A stimulus's chords as written and its notes as played. Apart, so that no visit loads them.

    survey/stored_versions.py writes and reads it.
    """

    stimulus = models.OneToOneField(Stimulus, models.CASCADE, related_name="version")
    format = models.PositiveSmallIntegerField(default=1)
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.stimulus)


class HeadphoneRound(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="headphone_rounds")
    number = models.PositiveSmallIntegerField()
    target = models.PositiveSmallIntegerField(help_text="Which of three noises hides the tone.")
    audio = models.CharField(max_length=200)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="round_once")]

    def __str__(self) -> str:
        return f"Round {self.number}"

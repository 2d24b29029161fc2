"""Counts that are kept about participants, and name none of them."""

from django.db import models

from survey.models.participants import Cohort
from survey.models.studies import Study


class Tally(models.Model):
    """The counts of `assignment.counts`, summed over a cohort's participants who hold a place."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="tallies", db_index=False)
    cohort = models.CharField(max_length=10, choices=Cohort)
    places = models.PositiveIntegerField(help_text="How many they are, without unpacking.")
    packed = models.BinaryField(help_text="A `CountTable`: 32-bit integers, compressed by zlib.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "cohort"], name="tally_once")]

    def __str__(self) -> str:
        return self.cohort


class SignupCount(models.Model):
    """Sign-ups or look-ups in this hour from one source, which is known by a short keyed hash."""

    hour = models.PositiveIntegerField()
    source = models.CharField(max_length=16)
    count = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["hour", "source"], name="source_once")]

    def __str__(self) -> str:
        return self.source

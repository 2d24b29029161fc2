"""A draft's study file, validated against the inventory of its upload or corpus."""

from collections import Counter, defaultdict
from contextlib import suppress
from copy import copy
from functools import cached_property
from pathlib import Path

from harmonizers.errors import InputError, counted
from harmonizers.excerpt import Excerpt
from harmonizers.folder_scan.clip_grid import Cell, Clip, ClipGrid, Variant
from harmonizers.folder_scan.items import Row
from harmonizers.folder_scan.listing import Source
from survey import rights
from survey.editor import recording_limits
from survey.editor.visit_summary import expected_seconds
from survey.models import Inventory, Study, StudyDraft
from survey.stimuli.selection import decided_by_files, protocol_for, usable_rows
from survey.studyfile.defaults import MELODY, Keys, as_strings
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import Protocol, sona_fault
from survey.studyfile.writer import rewritten

SOURCE = "The study file"


def grid_in(inventory: Inventory) -> ClipGrid | None:
    """Without paths. None for a study of a corpus alone."""
    if "files" not in inventory:
        return None
    images = {Cell(*cell): Source("", Path()) for cell in inventory.get("images", ())}
    variants = inventory.get("variants") or [((), "")] * len(inventory["files"])
    clips = defaultdict(list)
    for (melody, system, name), (levels, sample) in zip(inventory["files"], variants, strict=True):
        cell, variant = Cell(melody, system), Variant(tuple(levels), sample)
        clips[cell].append(Clip([Source(name, Path())], variant, images.get(cell)))
    return ClipGrid(
        inventory["layout"],
        dict(clips),
        tuple(inventory.get("factors", ())),
        inventory.get("songs", {}),
        excerpts={name: Excerpt(*own) for name, own in inventory.get("excerpts", {}).items()},
    )


def inventory_of(grid: ClipGrid) -> Inventory:
    """What `grid_in` reads."""
    clips = list(grid.all_clips())
    return Inventory(
        layout=grid.layout,
        files=[(*cell, clip.files[0].name) for cell, clip in clips],
        images=[(melody, system) for melody, system in grid.images],
        factors=list(grid.factors),
        variants=[clip.variant for _, clip in clips] if grid.factors or grid.samples else [],
        songs=grid.songs,
        excerpts=dict(grid.excerpts),
    )


class Design:
    def __init__(self, draft: StudyDraft, decided: Keys | None = None) -> None:
        """For a built study, `decided` holds the defaults that its files decided."""
        self.draft, self.decided = draft, decided
        self.file = StudyFile(draft.text, SOURCE, is_stored=True)

    @classmethod
    def of_built(cls, study: Study) -> "Design":
        return cls(StudyDraft(text=study.study_file), decided_by_files(study.protocol))

    def with_keys(self, keys: Keys) -> "Design":
        changed = copy(self.draft)
        changed.text = rewritten(self.file.text, keys)
        return Design(changed, self.decided)

    @cached_property
    def keys(self) -> Keys:
        return self.file.raw_keys()

    @cached_property
    def grid(self) -> ClipGrid | None:
        return grid_in(self.draft.inventory)

    @cached_property
    def versions(self) -> list[str]:
        """The systems of the upload and the corpus, and any others that the study file names."""
        own = self.grid.systems if self.grid else []
        named = (*self.protocol.systems, *self.protocol.references)
        stored = self.draft.inventory.get("corpus_systems", [])
        return list(dict.fromkeys([*own, *stored, MELODY, *named]))

    @property
    def protocol(self) -> Protocol:
        """Raises InputError if the keys do not agree with each other."""
        return self._read[0]

    @property
    def misfit(self) -> str:
        """Why the keys do not agree with the files, if they do not."""
        return self._read[1]

    @cached_property
    def rows(self) -> list[Row]:
        """The usable melodies of the files, each at all of its levels."""
        with suppress(InputError):
            if self.grid:
                return usable_rows(self.protocol, self.grid)
        return []

    @cached_property
    def usable(self) -> list[str]:
        """The melodies of the files that have the versions which are heard."""
        return list(dict.fromkeys(row.melody for row in self.rows))

    @property
    def levels(self) -> dict[str, list[str]]:
        """By factor, those that can be heard."""
        return {
            factor: list(dict.fromkeys(row.levels.get(factor, "") for row in self.rows))
            for factor in self.protocol.factors
        }

    @property
    def samples(self) -> dict[str, str]:
        """By each judged system that has several, how many of a melody: "3", or "2 to 3"."""
        samples = {}
        for system in self.protocol.systems:
            counts = {len(row.samples[system]) for row in self.rows if system in row.samples}
            if max(counts, default=1) > 1:
                samples[system] = " to ".join(map(str, sorted({min(counts), max(counts)})))
        return samples

    @property
    def clip_seconds(self) -> float | None:
        """Their mean length, roughly, if the scan has measured any."""
        return expected_seconds(self.protocol, self.draft.inventory)

    @property
    def available(self) -> int:
        """How many melodies the study can draw from. 0 if that is not known."""
        return len(self.usable) if self.grid else self.draft.inventory.get("corpus_melodies", 0)

    @cached_property
    def ruled_out(self) -> dict[str, str]:
        """By key, why the forms do not offer it."""
        if not self.grid:
            return {}
        knows_images = "images" in self.draft.inventory
        return recording_limits.ruled_out(self.protocol, self.grid, self.usable, knows_images)

    @cached_property
    def problems(self) -> dict[str, str]:
        """By key, all that is known to stop a build, in the forms' words."""
        protocol, problems = self.protocol, {}
        if shortage := self._shortage():
            problems["trials"] = shortage
        elif self.misfit:
            problems["stimuli"] = self.misfit
        wishes = recording_limits.wishes(protocol, self.grid) if self.grid else {}
        for key, advice in wishes.items():
            if key in self.ruled_out:
                problems[key] = f"{self.ruled_out[key]} {advice}"
        if cause := sona_fault(protocol.completion_url, protocol.recruiter_parameter):
            problems["completion_url"] = f"The completion link {cause}"
        if cause := sona_fault(protocol.screened_out_url, protocol.recruiter_parameter):
            problems["screened_out_url"] = f"The link for those who are screened out {cause}"
        if self.clip_seconds == 0:
            problems.setdefault(
                "bars" if protocol.bars else "seconds",
                "The clips end before this excerpt begins. Choose an earlier one, under Task.",
            )
        return problems

    def _shortage(self) -> str:
        """Why the melodies are too few for a listener's trials, if they are."""
        protocol, needed = self.protocol, self.protocol.most_trials
        if not self.available:
            return ""
        extra = ", with the practice and optional ones," if needed > protocol.trials else ""
        advice = (
            f"Lower {'one of them' if extra else 'the trials for each participant'}, under Task."
        )
        if not protocol.factors:
            music = "the files give" if self.grid else "the corpus has"
            lack = f"{needed} trials{extra} need as many melodies, and {music} {self.available}."
            return f"{lack} {advice}" if self.available < needed else ""
        # The most that any draw can leave, since a practised melody does not come again.
        sizes = sorted(Counter(row.melody for row in self.rows).values(), reverse=True)
        left = sum(sizes[protocol.practice : protocol.melodies])
        if left >= needed - protocol.practice:
            return ""
        practised = " that is not practised" if protocol.practice else ""
        return (
            f"{needed} trials{extra} are too many. Each melody{practised} can come once at each "
            f"level, which gives {counted(left, 'trial')}. {advice}"
        )

    @cached_property
    def _read(self) -> tuple[Protocol, str]:
        if not self.grid:
            return self.file.protocol(self.decided), ""
        try:
            return protocol_for(self.file, self.grid), ""
        except InputError as error:
            references = as_strings(self.keys.get("references"))
            systems = [name for name in self.grid.systems if name not in references]
            return self.file.protocol({"systems": systems}), str(error)


def refuse_slug(user: rights.Account, draft: StudyDraft, slug: str) -> None:
    """A build replaces the study with its slug, so refuse any but the one being edited."""
    if slug == draft.replaces and (edited := Study.objects.filter(slug=slug).first()):
        if not rights.may(user, rights.CHANGE, edited):
            raise InputError(f"You may not change the study '{slug}'.")
    elif not rights.may_create(user):
        raise InputError("Under another name it is a new study, and you may not make one.")
    elif Study.objects.filter(slug__iexact=slug).exists():
        raise InputError(f"Another study is called '{slug}'. Choose another name under Words.")


def has_changed_since(study: Study, draft: StudyDraft) -> bool:
    """Whether building the draft would undo something. Release 1.1.0 kept no `begun_from`."""
    return study.created_at > draft.created_at or draft.begun_from not in ("", study.study_file)


def free_slug(wanted: str) -> str:
    slug, number = wanted[:50], 1
    while Study.objects.filter(slug__iexact=slug).exists():
        number += 1
        slug = f"{wanted[:45]}-{number}"
    return slug

"""The keys of a study file. The defaults are the paper's protocol.

docs/study-file.md is generated from the descriptions. They name a default only where it depends on
other keys (see defaults.py).
"""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, StrictInt, create_model

from harmonizers.names import PIANO
from harmonizers.voicings import AS_WRITTEN
from survey.criteria import Criterion
from survey.sections import Label, Line, Markdown, Name, Section, stored_if_set
from survey.studyfile.ethics import Ethics
from survey.studyfile.questions import STANDARD_QUESTIONS, Question
from survey.studyfile.translations import Language, Translation
from survey.tasks import DEFAULT_TASK, TASK_OPTIONS

MOST_MELODIES, MOST_SYSTEMS, MOST_TRIALS = 2000, 50, 100
SystemName = Annotated[str, Field(min_length=1, max_length=200)]
TrackName = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]
Link = Annotated[str, Field(pattern=r"^https?://\S+$", max_length=2000)]


class Comparison(Section):
    """The one comparison that is judged uncorrected, and gets an anytime-valid test."""

    a: SystemName = Field(description="Name the first system.")
    b: SystemName = Field(description="Name the second system.")
    criterion: Name = Field(default="overall", description="Compare them on this criterion.")


if TYPE_CHECKING:
    TaskOptions = Section
else:
    # A field for each key that a task brings, such as `preference`.
    TaskOptions = create_model(
        "TaskOptions",
        __base__=Section,
        **{key: (Literal[*each.choices], each.default) for key, each in TASK_OPTIONS.items()},
    )


class StudyKeys(TaskOptions):
    format: Literal[1] = Field(default=1, description="This is the file format's version.")
    slug: str = Field(
        pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$",
        max_length=50,
        description="Name the study with letters, digits, `-` and `_`.",
    )
    corpus: Label | None = Field(
        default=None, description="Take melodies from this corpus's test split."
    )
    stimuli: str | None = Field(
        default=None,
        min_length=1,
        max_length=1000,
        description="Play this folder, zip, pattern or table, relative to the study file.",
    )

    task: str = Field(default=DEFAULT_TASK, description="Choose one of the tasks below.")
    systems: tuple[SystemName, ...] = Field(
        default=(),
        min_length=1,
        max_length=MOST_SYSTEMS,
        description="Compare these systems (default: all in `stimuli`, or the paper's six).",
    )
    human: SystemName | None = Field(
        default=None, description="Name the human system (default: `human`, if present)."
    )
    references: tuple[SystemName, ...] = Field(
        default=(),
        max_length=2,
        description="Play these versions first, unjudged. `melody` is the melody alone, and the "
        "default for a corpus.",
    )
    names: dict[str, str] = stored_if_set(
        {},
        description="Print systems under other names in reports and the admin, as in `valid = "
        '"Human"`.',
    )
    versions: StrictInt = Field(
        default=0, description="Each trial has this many judged clips (default: the most possible)."
    )
    melodies: StrictInt = Field(
        default=100,
        ge=1,
        le=MOST_MELODIES,
        description="Draw this many melodies. With `stimuli`, the default is all.",
    )
    trials: StrictInt = Field(
        default=3, ge=1, le=MOST_TRIALS, description="Each participant does this many trials."
    )
    practice: StrictInt = stored_if_set(
        0, ge=0, le=10, description="Begin with this many trials that are not analysed."
    )
    optional_trials: StrictInt = stored_if_set(
        0,
        ge=0,
        lt=MOST_TRIALS,
        description=f"Offer this many further trials, up to {MOST_TRIALS} trials in all.",
    )
    factors: tuple[Name, ...] = stored_if_set(
        (), max_length=3, description="Treat these placeholders or columns of `stimuli` as factors."
    )
    against: SystemName | None = stored_if_set(None, description="Put this system in every trial.")
    shares: dict[SystemName, Annotated[float, Field(gt=0, lt=1)]] = stored_if_set(
        {}, description="Give systems a share of single-clip trials, as in `{ human = 0.5 }`."
    )
    seed: StrictInt = Field(
        default=0, ge=0, lt=2**32, description="Draw the melodies with this random seed."
    )
    criteria: tuple[Criterion, ...] = Field(
        default=(),
        min_length=1,
        max_length=20,
        description="List built-in criteria by name, and your own as tables.",
    )
    questions: tuple[Question, ...] = Field(
        default=(), max_length=100, description="Ask your own questions about the participant."
    )
    standard_questions: tuple[str, ...] = stored_if_set(
        STANDARD_QUESTIONS, description="Ask only these standard questions."
    )
    ethics: Ethics = stored_if_set(Ethics(), description="Add these points to the default consent.")

    require_listening: bool = Field(
        default=True, description="Lock the questions until every clip has been heard."
    )
    headphone_check: bool = Field(default=False, description="Begin with a headphone test.")
    attention_check: bool = Field(
        default=False, description="Add a trial with clashing chords (not for `label`)."
    )
    feedback: bool = stored_if_set(
        False, description="For `label`, show listeners their score at the end."
    )
    comments: bool = stored_if_set(False, description="Allow a comment on each trial.")

    language: Language = Field(default="en", description="The file's texts are in this language.")
    languages: tuple[Language, ...] = Field(
        default=(),
        min_length=1,
        max_length=30,
        description="Offer these languages to participants.",
    )
    title: Line = Field(default="", description="Replace the default title.")
    instructions: Markdown = Field(default="", description="Replace the instructions, in Markdown.")
    consent: Markdown = Field(default="", description="Replace the consent, in Markdown.")
    debrief: Markdown = Field(default="", description="Replace the debriefing, in Markdown.")
    contact: Line = Field(default="", description="Show this contact on every page.")
    translations: dict[str, Translation] = Field(
        default={}, description="Translate your own texts into another of `languages`."
    )

    bars: tuple[StrictInt, StrictInt] | None = stored_if_set(
        None, description="Play only these bars, as in `[1, 8]`."
    )
    seconds: tuple[float, float] | None = stored_if_set(
        None, description="Play only these seconds, as in `[0, 20]`."
    )
    tempo: float | None = Field(
        default=None,
        ge=30,
        le=300,
        description="Play everything at this many quarter notes a minute.",
    )
    melody_instrument: Label = Field(default=PIANO, description="Name a General MIDI instrument.")
    chord_instrument: Label = Field(default=PIANO, description="Name a General MIDI instrument.")
    soundfont: str | None = Field(
        default=None, description="Use `musescore`, `fluidr3`, or an .sf2 or .sf3 file."
    )
    engine: str | None = Field(
        default=None,
        description="Synthesize with `fluidsynth` (preferred if installed) or `midirenderer`.",
    )
    voicing: str = Field(
        default=AS_WRITTEN,
        description="Play all systems' chords in one voicing with `uniform`, or with voice "
        "leading with `led`.",
    )
    melody_tracks: dict[SystemName, TrackName] = Field(
        default={}, description="Name each system's melody track."
    )
    show_score: bool = Field(default=False, description="Show each clip's notation.")
    audio_format: Literal["flac", "mp3"] = Field(
        default="flac", description="MP3 is smaller, and the default for recordings."
    )

    max_participants: StrictInt | None = Field(
        default=None, ge=1, description="Admit this many participants."
    )
    idle_minutes: StrictInt = Field(
        default=15, ge=1, le=10_080, description="Free an idle participant's place after this time."
    )
    signups_per_hour: StrictInt = Field(
        default=600, ge=1, description="Limit the newcomers from one network address."
    )
    recruiter_parameter: str | None = Field(
        default=None,
        pattern=r"^[A-Za-z0-9_.-]{1,50}$",
        description="Read the recruiter's ID from this parameter of the link.",
    )
    completion_url: Link | None = Field(
        default=None, description="Link here at the end. `{id}` becomes the recruiter's ID."
    )
    completion_code: Label | None = Field(default=None, description="Show this code at the end.")
    screened_out_url: Link | None = stored_if_set(
        None, description="Link here for anyone screened out or under age."
    )

    min_seconds: float = Field(
        default=180, ge=0, description="Leave out participants who finish faster."
    )
    equivalence_margin: float = Field(
        default=0.1,
        gt=0,
        lt=0.5,
        description="A win probability this close to 0.5 counts as equal to the human system.",
    )
    planned_comparison: Comparison | None = Field(
        default=None, description="Test one pair without correction for multiple comparisons."
    )

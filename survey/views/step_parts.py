"""The player and the fields of a step. They are made once for each design and language."""

from functools import lru_cache

from django.forms import Field
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from survey import minimum_age, page_clips, steps
from survey.forms import STEP_FORMS, StepForm
from survey.models import EXAMPLE_ROUND, Participant
from survey.models.studies import parsed_protocol
from survey.save_step import HEARD_PERCENT
from survey.studyfile.level_words import at_levels
from survey.studyfile.schema import MELODY, Protocol
from survey.views.notices import NOT_STORED

ShownLevels = tuple[tuple[str, str], ...]  # each factor with its level
# Shown both by the server and by the page's script.
LOST_CLIP = _(
    "A clip on this page cannot be played, and the fault is ours. Your earlier answers are safe. "
    "Please tell the study's organisers, and come back to this address later."
)


def of(participant: Participant, step: steps.Step, refused: StepForm | None) -> dict[str, object]:
    """A template's context. A form that was refused is shown with its answers."""
    study, levels = participant.study, _shown_levels(participant, step)
    design, skipped = (study.protocol_json, study.shown_in), participant.skipped_pages
    if is_held := step.kind == steps.QUESTIONS.kind and minimum_age.is_held(participant):
        refused = refused or STEP_FORMS[step.kind](_protocol(*design, levels))
        refused["age"].help_text = ""  # it offers to leave the age out, which they no longer may
    parts: dict[str, object] = {
        "player": _player(step, *design),
        "fields": refused.html() if refused else _blank_fields(step.kind, *design, levels),
        "upcoming": " ".join(page_clips.upcoming(study, step, skipped)),
        "is_held": is_held,
        "not_stored": NOT_STORED,
        "has_melody": MELODY in study.protocol.references,
        "is_last_step": step.name == steps.last_step(study, skipped).name,
        "has_practice": any(page + 1 not in skipped for page in range(study.protocol.practice)),
    }
    if step.kind == steps.HEADPHONES.kind:
        parts["example"] = page_clips.headphone_clips(study).get(EXAMPLE_ROUND)
    return parts


def form_with(participant: Participant, step: steps.Step, posted: QueryDict) -> StepForm:
    study = participant.study
    design = study.protocol_json, study.shown_in, _shown_levels(participant, step)
    return STEP_FORMS[step.kind](_protocol(*design), posted, _fields(step.kind, *design))


def _shown_levels(participant: Participant, step: steps.Step) -> ShownLevels:
    """Only a trial whose words show a level costs a query."""
    protocol = parsed_protocol(participant.study.protocol_json, "")
    if not (step.page and protocol.factors and (shown := protocol.shown_factors)):
        return ()
    trial = participant.trials.filter(page=step.page)
    levels = trial.values_list("melody__levels", flat=True).first() or {}
    return tuple((factor, levels[factor]) for factor in shown if factor in levels)


@lru_cache(maxsize=128)
def _protocol(protocol_json: str, language: str, levels: ShownLevels) -> Protocol:
    if not levels:
        return parsed_protocol(protocol_json, language)
    own = parsed_protocol(protocol_json, "")
    return at_levels(own, language or own.language, dict(levels))


@lru_cache(maxsize=128)
def _fields(kind: str, protocol_json: str, language: str, levels: ShownLevels) -> dict[str, Field]:
    """Requests may share these, since a form keeps its answers and errors to itself."""
    return STEP_FORMS[kind].fields_for(_protocol(protocol_json, language, levels))


# Rendering these anew for each page costs a third of the answers a second.
@lru_cache(maxsize=128)
def _blank_fields(kind: str, protocol_json: str, language: str, levels: ShownLevels) -> str:
    return STEP_FORMS[kind](_protocol(protocol_json, language, levels)).html()


@lru_cache(maxsize=512)
def _player(step: steps.Step, protocol_json: str, language: str) -> str:
    protocol = parsed_protocol(protocol_json, language)
    if not (clips := page_clips.clips_of(protocol, step)):
        return ""
    context = {
        "clips": clips,
        "crowded": page_clips.is_crowded(clips),
        "gated": step.page and protocol.require_listening,
        "lost_clip": LOST_CLIP,
        "heard_percent": HEARD_PERCENT,
    }
    if not step.page:
        return render_to_string("survey/player/player.html", context)
    context["lead"] = protocol.procedure.lead()
    return render_to_string("survey/player/trial.html", context)

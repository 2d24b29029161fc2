"""The text that a study gets where its file gives none.

It is translated and stored with the study, so that later releases cannot change what
participants read and agreed to.
"""

from django.utils import translation
from django.utils.translation import gettext as _

from survey.studyfile.criteria import Criterion
from survey.studyfile.schema import Protocol


def with_default_wording(protocol: Protocol) -> Protocol:
    with translation.override(protocol.language):
        return protocol.model_copy(
            update={
                "title": protocol.title or _("Which chords sound better?"),
                "instructions": protocol.instructions or _instructions(protocol),
                "consent": protocol.consent or _consent(protocol),
                "debrief": protocol.debrief or _debrief(),
                "criteria": tuple(map(_translated, protocol.criteria)),
            }
        )


def _instructions(protocol: Protocol) -> str:
    points = [
        _("**There is no right answer.** You need no musical training: go by your ears."),
        _(
            "All versions use only simple three-note chords (root-position triads), "
            "so judge the choice of chords, not the performance."
        ),
        *_who_wrote_them(protocol),
        _("Use headphones if you can, somewhere quiet."),
    ]
    opening = _(
        "You will hear a few short melodies: each one first alone, and then with two different "
        "sets of chords, A and B. Tell us which you like better."
    )
    return f"{opening}\n\n{_bullets(points)}"


def _who_wrote_them(protocol: Protocol) -> list[str]:
    """Promise a person's version only where every participant hears one."""
    if "human" not in protocol.systems:
        return []
    if 2 * protocol.trials >= len(protocol.systems):
        return [_("At least one version is by a person, and others are by computer programs.")]
    return [_("A version may be by a person or by a computer program.")]


def _consent(protocol: Protocol) -> str:
    points = [
        _("Taking part is voluntary, and you can stop at any time."),
        _("We store your answers, how long you listen, and what you choose to say about yourself."),
        _("We do not ask for your name, and we do not store your IP address."),
        _("Your answers may be published for research, without anything that names you."),
        _("You can erase your answers with the link at the foot of each page that follows."),
        _("One cookie lets this browser return to where you were. It does nothing else."),
    ]
    if protocol.recruiter_parameter:
        points.insert(3, _("We keep the ID from the service that sent you here, to credit you."))
    return _bullets(points)


def _debrief() -> str:
    return _(
        "Your answers help us to compare ways of choosing chords for a melody. So that later "
        "listeners stay unbiased, we do not say which version was which."
    )


def _bullets(points: list[str]) -> str:
    return "\n".join(f"- {point}" for point in points)


def _translated(criterion: Criterion) -> Criterion:
    texts = criterion.model_dump(include={"label", "description", "low", "high"})
    return criterion.model_copy(update={key: _(text) for key, text in texts.items() if text})

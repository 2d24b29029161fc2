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
                "title": protocol.title or _title(protocol),
                "instructions": protocol.instructions or _instructions(protocol),
                "consent": protocol.consent or _consent(protocol),
                "debrief": protocol.debrief or _debrief(),
                "criteria": tuple(map(_translated, protocol.criteria)),
            }
        )


def _title(protocol: Protocol) -> str:
    if protocol.procedure.is_about_taste(protocol) and protocol.versions > 1:
        return _("Which chords sound better?")
    return _("A listening study")


def _instructions(protocol: Protocol) -> str:
    points = [
        _("**There is no right answer.** You need no musical training: go by your ears.")
        if protocol.procedure.is_about_taste(protocol)
        else _("**Go by your ears.** You need no musical training, and it is fine to guess."),
        *_how_it_is_played(protocol),
        *_who_wrote_them(protocol),
        _("Use headphones if you can, somewhere quiet."),
    ]
    return (
        f"{_what_is_heard(protocol)} {protocol.procedure.opening(protocol)}\n\n{_bullets(points)}"
    )


def _what_is_heard(protocol: Protocol) -> str:
    if protocol.melody_is_the_reference:
        return _(
            "You will hear a few short tunes: each one first alone, and then with chords, "
            "the notes that accompany it."
        )
    if protocol.references:
        return _(
            "You will hear a few short pieces of music. Each is introduced by a reference, "
            "which you do not judge."
        )
    return _("You will hear a few short pieces of music.")


def _how_it_is_played(protocol: Protocol) -> list[str]:
    if protocol.stimuli:  # a researcher's own files may hold any music
        return []
    return [
        _(
            "The accompaniment is kept simple on purpose: three notes at a time (musicians call "
            "them root-position triads). Judge how it goes with the tune, not how it is played."
        )
    ]


def _who_wrote_them(protocol: Protocol) -> list[str]:
    """Promise a person's version only where every participant hears one."""
    if not protocol.human:
        return []
    if protocol.versions > 1 and protocol.versions * protocol.trials >= len(protocol.systems):
        return [
            _(
                "At least one version in the whole study is by a person, and others are by "
                "computer programs. On any one page, all may be by programs."
            )
            if protocol.versions < len(protocol.systems)
            else _("One version on each page is by a person, and the rest by computer programs.")
        ]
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

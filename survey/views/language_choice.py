"""Which language a request is answered in. Addresses carry the choice until a visit stores it."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header

from survey import steps
from survey.languages.catalogues import speaking
from survey.languages.codes import ENGLISH, SHIPPED, best_match, normal_code
from survey.models import Participant, Study
from survey.studyfile.translations import LANGUAGE_PARAMETER

# In a request's META, so that an error's page is in the language of the page that failed.
CHOSEN = "chordjury.language"


def for_study(request: HttpRequest, study: Study) -> AbstractContextManager[None]:
    offered = study.protocol.languages
    code = _asked(request, offered) or _preferred(request, offered)
    return _show(request, study, code or study.protocol.default_language)


def for_visit(request: HttpRequest, participant: Participant) -> AbstractContextManager[None]:
    protocol = participant.study.protocol
    code = _asked(request, protocol.languages) or participant.language
    if participant.saved_in_id and code not in protocol.languages:  # the rebuild dropped it
        code = ""
    return _show(request, participant.study, code or protocol.default_language)


def without_study(request: HttpRequest) -> AbstractContextManager[None]:
    offered = (ENGLISH, *SHIPPED)
    code = request.META.get(CHOSEN) or _asked(request, offered) or _preferred(request, offered)
    return speaking(code or ENGLISH)


def keep_switch(participant: Participant) -> None:
    """Once a visit is finished, its language stays the one in which it was answered."""
    study = participant.study
    is_switch = len(study.protocol.languages) > 1 and study.shown_in != participant.language
    if is_switch and not (participant.saved_in_id or steps.current_step(participant) in steps.ENDS):
        unmoved = Participant.objects.filter(
            pk=participant.pk, last_step_at=participant.last_step_at
        )
        unmoved.update(language=study.shown_in)


def carrying(address: str, study: Study) -> str:
    """The address of another of the study's pages, in the language of this one."""
    if len(study.protocol.languages) == 1:
        return address
    return f"{address}{'&' if '?' in address else '?'}{LANGUAGE_PARAMETER}={study.shown_in}"


def _show(request: HttpRequest, study: Study, code: str) -> AbstractContextManager[None]:
    study.shown_in = request.META[CHOSEN] = code
    return speaking(code)


def _asked(request: HttpRequest, offered: Sequence[str]) -> str | None:
    code = normal_code(request.GET.get(LANGUAGE_PARAMETER, "")[:35])
    return best_match([code], offered) if code else None


def _preferred(request: HttpRequest, offered: Sequence[str]) -> str | None:
    wishes = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    return best_match((code for code, weight in wishes if weight), offered)

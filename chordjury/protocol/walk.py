"""Walking through a study as a listener, to collect every page that the real views give.

The main path names no step: the walk presses each page's main button until the visit is finished.
It changes the study and its participants, so it runs only in a `scratch_copy`.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from random import Random
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from chordjury.protocol.html_tree import text_of
from chordjury.protocol.visitor import Page, Visitor, page_of
from harmonizers.errors import InputError
from survey import steps
from survey.forms import EXTRA
from survey.models import Participant, SignupCount, Study, Tally, Trial
from survey.views import language_choice, notices

EXAMPLE_ID = "example-id"
# A page may refuse some answers, or end the visit for them, so the walk tries others.
MOST_TRIES = 5000
MOST_PAGES = 1000
# Longer than any trial's clips, which the server waits for.
TIME_FOR_A_PAGE = timedelta(days=1)
ONLY_WITH_IDS = (notices.NEW_SUBMISSION, notices.TOO_MANY_LOOKUPS, notices.CANNOT_ERASE)
ONLY_WITH_A_CAP = (notices.FULL,)
NOT_OF_A_STUDY = (notices.FRONT_PAGE,)


class Seen(NamedTuple):
    page: Page
    when: str = ""  # for a page off the main path


class Walk:
    """One visit in one language."""

    def __init__(self, study: Study, language: str) -> None:
        self.study, self.language, self.visitor = study, language, Visitor(language)
        self.link = study.get_absolute_url()
        self.consent = reverse("survey:consent", args=[study.slug])
        parameter = study.protocol.recruiter_parameter
        self.query = f"?{urlencode({parameter: EXAMPLE_ID})}" if parameter else ""
        screening = study.protocol.screening_questions
        self.eligible = {EXTRA + question.name: question.eligible[0] for question in screening}
        self.main_path: list[Seen] = []
        self.other_pages: list[Seen] = []

    def run(self) -> None:
        self._start_afresh()
        self._visit()
        self.other_pages += self._around_the_visit()
        self.other_pages += self._without_room()
        self.other_pages += self._screened_out()
        self.other_pages += self._too_young()
        self.other_pages += self._in_a_pilot()
        self.other_pages += self._remaining_notices()

    def _start_afresh(self) -> None:
        for model in (Participant, Tally, SignupCount):
            model._default_manager.all().delete()
        self._change(state=Study.State.OPEN)

    @contextmanager
    def _another_visit(self) -> Iterator[None]:
        """It is undone afterwards, since the first visit's scores are still to be fetched."""
        with transaction.atomic():
            self._start_afresh()
            yield
            transaction.set_rollback(True)

    def _visit(self) -> None:
        page = self.visitor.open(self.link + self.query)
        while len(self.main_path) < MOST_PAGES:
            self.main_path.append(Seen(page))
            if _is_finished() and not _leads_on(page):
                return
            if _is_finished():
                self.other_pages += self._by_id_before_the_end()
            page = self._after(page, self.visitor)
        raise self._stuck(page)

    def _after(self, page: Page, visitor: Visitor) -> Page:
        """The next page on the way to the end. A page that ends the visit early is kept aside."""
        Participant.objects.update(last_step_at=timezone.now() - TIME_FOR_A_PAGE)
        for attempt in range(MOST_TRIES):
            with transaction.atomic():
                rng = Random(attempt) if attempt else None
                following = visitor.go_on(page, rng, **self.eligible)
                if following is None:
                    break
                if following.status == 200 and (_is_finished() or _leads_on(following)):
                    return following
                transaction.set_rollback(True)
            if not (_leads_on(following) or self._has_shown(_heading(following))):
                when = f'After some answers to "{_heading(page)}"'
                self.other_pages.append(Seen(following, when))
        raise self._stuck(page)

    def _by_id_before_the_end(self) -> Iterator[Seen]:
        when = "On returning with their recruiter ID in another browser, after the required trials"
        if self.query and not any(each.when == when for each in self.other_pages):
            yield Seen(self._as_a_stranger(self.link + self.query), when)

    def _around_the_visit(self) -> Iterator[Seen]:
        visit, own = Participant.objects.get().visit_path(), self.visitor
        finished = Participant.objects.get().completed_at
        yield Seen(own.open(f"{visit}withdraw/"), "After following the link to withdraw")
        withdrawn = reverse("survey:withdrawn", args=[self.study.slug])
        yield Seen(self._as_a_stranger(withdrawn), "After withdrawing")
        if self.study.protocol.recruiter_parameter:
            when = "If the link has no recruiter ID"
            yield Seen(self._as_a_stranger(self.link), when)
            yield Seen(self._as_a_stranger(self.consent), when)
            Participant.objects.update(recruiter_id="")
            yield Seen(own.open(visit), when)
        yield Seen(own.open(self.link), "On opening the link again after finishing")
        Participant.objects.update(completed_at=None)
        yield Seen(own.open(self.link), "On opening the link again before finishing")

        self._change(state=Study.State.CLOSED)
        last = steps.pages_to_complete(Participant.objects.get())[-1]
        Trial.objects.filter(page__gte=last).update(answered_at=None)
        Participant.objects.update(last_step_at=timezone.now() - 2 * steps.GRACE_AFTER_CLOSING)
        yield Seen(
            own.open(visit),
            "On returning too late to an unfinished visit, after the study has closed",
        )
        Participant.objects.update(completed_at=finished)

    def _without_room(self) -> Iterator[Seen]:
        for state in notices.NOT_OPEN:
            self._change(state=state)
            yield Seen(self._as_a_stranger(self.link), f"While the study's state is '{state}'")
        if self.study.protocol.max_participants:
            self._change(state=Study.State.OPEN, max_participants=1)
            yield Seen(self._as_a_stranger(self.link), "When enough people have finished")
            Participant.objects.update(completed_at=None, last_step_at=timezone.now())
            yield Seen(
                self._as_a_stranger(self.link),
                "When all remaining places are held by unfinished visits",
            )

    def _screened_out(self) -> Iterator[Seen]:
        if not (screening := self.study.protocol.screening_questions):
            return
        ruled_out = {EXTRA + screening[0].name: screening[0].screen_out[0]}
        with self._another_visit():
            visitor = Visitor(self.language)
            questions = self._after(visitor.open(self.consent + self.query), visitor)
            page = visitor.go_on(questions, None, **ruled_out)
        if page:
            answers = (
                f'"{question.label}": {", ".join(question.screen_out)}' for question in screening
            )
            yield Seen(page, f"After an answer that makes them ineligible ({'; '.join(answers)})")

    def _too_young(self) -> Iterator[Seen]:
        if not (least := self.study.protocol.ethics.minimum_age):
            return
        with self._another_visit():
            seen = list(self._under_age(least))
        yield from seen

    def _under_age(self, least: int) -> Iterator[Seen]:
        visitor = Visitor(self.language)
        page = visitor.open(self.consent + self.query)
        if refusal := visitor.go_on(page, old_enough="no"):
            yield Seen(refusal, f"After saying that they are under {least}")
        if "age" in self.study.protocol.standard_questions:
            while page.tree.find(".//input[@name='age']") is None:
                page = self._after(page, visitor)
            if held := visitor.go_on(page, age=str(least - 1)):
                yield Seen(held, f"After giving an age under {least}")

    def _in_a_pilot(self) -> Iterator[Seen]:
        self._change(state=Study.State.PILOT)
        yield Seen(self._as_a_stranger(self.consent + self.query), "During a pilot")

    def _remaining_notices(self) -> Iterator[Seen]:
        """Those of errors, limits and shared devices, and any that is added later."""
        self._change(state=Study.State.OPEN)
        study, protocol = Study.objects.get(), self.study.protocol
        impossible = [
            *NOT_OF_A_STUDY,
            *(() if protocol.recruiter_parameter else ONLY_WITH_IDS),
            *(() if protocol.max_participants else ONLY_WITH_A_CAP),
        ]
        request = self.visitor.request(self.link)
        for notice in vars(notices).values():
            if not isinstance(notice, notices.Notice) or any(notice is x for x in impossible):
                continue
            with language_choice.for_study(request, study):
                if self._has_shown(str(notice.heading), str(notice.text)):
                    continue
                has_button = notice.action is not notices.Notice._field_defaults["action"]
                plain = notice._replace(asks_for_id=False)
                response = notices.show(request, plain, study, self.link if has_button else "")
            yield Seen(page_of(response), "A notice, shown when it applies")

    def _has_shown(self, *texts: str) -> bool:
        shown = (text_of(each.page.tree.find(".//main")) for each in self.other_pages)
        return any(all(" ".join(text.split()) in page for text in texts) for page in shown)

    def _as_a_stranger(self, address: str) -> Page:
        return Visitor(self.language).open(address)

    def _change(self, state: str, **keys: object) -> None:
        protocol_json = json.dumps(json.loads(self.study.protocol_json) | keys)
        Study.objects.update(state=state, protocol_json=protocol_json)

    def _stuck(self, page: Page) -> InputError:
        return InputError(
            f"A visit to '{self.study}' gets no further than the page \"{_heading(page)}\". "
            "Open the study's preview in the admin to see why."
        )


def _is_finished() -> bool:
    return Participant.objects.completed().exists()


def _leads_on(page: Page) -> bool:
    """Whether it has a main button that stays on this site."""
    buttons = page.tree.iterfind(".//*[@class='primary']")
    return any(not urlsplit(button.get("href", "")).netloc for button in buttons)


def _heading(page: Page) -> str:
    return text_of(page.tree.find(".//h1"))

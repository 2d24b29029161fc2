"""What is stored about a person in one study, where, and for how long.

tests/chordjury/protocol/test_stored_data.py holds these statements against the models and a visit.
"""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db import models

from analysis.report.text.gaps import gap
from chordjury.deploy.layout import BACKUP_DAYS
from harmonizers.io.home import UPGRADE_COPIES
from survey import clips, minimum_age
from survey.jobs.cleanup import RESULT_HOURS
from survey.models import (
    HEADPHONE_ROUNDS,
    ExtraAnswer,
    Judgement,
    Participant,
    Presentation,
    SavedAnswers,
    Trial,
)
from survey.studyfile.retention import worded
from survey.studyfile.schema import Protocol
from survey.views import visit_cookie

DAY = 24 * 3600
NEVER_STORED = (
    "The software itself stores no IP address and no description of the browser or device. It asks "
    "for no name or email address unless one of the study's own questions does. Its pages load "
    "nothing from other sites, and do no tracking."
)


class Record(NamedTuple):
    model: type[models.Model]
    fields: tuple[str, ...]
    meaning: str
    is_used: bool = True  # false if the fields stay empty in this study

    @property
    def columns(self) -> str:
        return f"{self.model._meta.model_name}: {', '.join(self.fields)}"


class Place(NamedTuple):
    where: str
    what: str
    how_long: str


def records(protocol: Protocol) -> list[Record]:
    """Every field of a participant and of the rows that belong to one, except the foreign keys."""
    return [*_identity(protocol), *_progress(protocol), *_about(protocol), *_answers(protocol)]


def _person(fields: str, meaning: str, is_used: object = True) -> Record:
    return Record(Participant, tuple(fields.split()), meaning, bool(is_used))


def _identity(protocol: Protocol) -> Iterator[Record]:
    parameter = protocol.recruiter_parameter
    yield _person("code", "A random code, which stands for the person in every table.")
    yield _person("token", "The secret part of their personal link. It is in no exported table.")
    yield _person("study cohort", "The study, and whether they took part in its pilot.")
    yield _person(
        "recruiter_id",
        f"Their ID at the recruiting site, taken from the link's parameter {parameter} or typed "
        "in by them. That site can tell who they are.",
        parameter,
    )
    yield _person("submission", "A hash of Prolific's SESSION_ID, if the link has one.", parameter)
    yield _person(
        "second_token finished_by_id all_trials_by_id",
        "If they return with their ID in another browser: a second personal link, and whether "
        "they answered and finished through it. This decides who may erase their data.",
        parameter,
    )


def _progress(protocol: Protocol) -> Iterator[Record]:
    yield _person(
        "consented_at volume_checked_at last_step_at completed_at",
        "The date and time of their consent, volume check, latest step and finish.",
    )
    yield _person(
        "questions_answered_at",
        "When they answered the questions about themselves.",
        protocol.standard_questions or protocol.first_questions,
    )
    yield _person(
        "last_questions_answered_at",
        "When they answered the questions after the trials.",
        protocol.last_questions,
    )
    yield _person(
        "screened_out_at",
        "When they were screened out, if they were. All their answers on that page are kept.",
        protocol.screening_questions,
    )
    yield _person(
        "stopped_at",
        "When they declined further trials, or came back too late for them.",
        protocol.optional_trials,
    )
    yield _person("language", "The language in which they saw the pages.")
    yield _person(
        "holds_place",
        "Whether they count towards the study's counterbalancing and its maximum size.",
    )
    yield _person(
        "optional_counted",
        "How many of their optional trials count towards the counterbalancing.",
        protocol.optional_trials,
    )
    yield _person(
        "skipped_pages", "Which trials they skipped because the organiser withdrew a melody."
    )
    yield _person(
        "exclusion_reason",
        "If they are excluded: the reason, which the organiser may write freely.",
    )
    yield _person(
        "headphone_score",
        f"How many of the headphone check's {HEADPHONE_ROUNDS} rounds they got right.",
        protocol.headphone_check,
    )
    yield _person(
        "attention_passed", "Whether they passed the attention trial.", protocol.attention_check
    )


def _about(protocol: Protocol) -> Iterator[Record]:
    standard = {
        "country": "The country in which they live",
        "gender": "Their gender",
        "age": "Their age in years",
        "musical_background": "Whether they have studied music, sung or played an instrument",
        "harmony_knowledge": "How much they know about harmony, on four levels",
    }
    for name, meaning in standard.items():
        yield _person(name, f"{meaning} (optional).", name in protocol.standard_questions)
    for question in protocol.questions:
        kind = "choice" if question.options else "own words"
        need = "required" if question.must_be_answered else "optional"
        meaning = f'Their {kind} in answer to "{question.label}" ({need}).'
        yield Record(ExtraAnswer, ("question", "text"), meaning)


def _answers(protocol: Protocol) -> Iterator[Record]:
    yield Record(
        Trial,
        ("page", "number", "melody", "answered_at"),
        "The melodies that they were given, in order, and when each trial was answered.",
    )
    yield Record(Trial, ("practice",), "Which trials were practice.", bool(protocol.practice))
    yield Record(Trial, ("comment",), "Any comment on a trial, in their words.", protocol.comments)
    yield Record(
        Presentation,
        ("stimulus", "judged", "position", "seconds", "plays"),
        "Each trial's clips in their order, how long each was heard and how often it was started.",
    )
    kinds = {
        "rank": ("choice or ranking", protocol.ranked),
        "rating": ("rating", protocol.rated),
        "label": ("label", [each for each in protocol.criteria if each.labels]),
        "preference": (
            "strength of preference",
            protocol.ranked if protocol.task_options["preference"] == "graded" else [],
        ),
    }
    for field, (kind, criteria) in kinds.items():
        labels = (each.without_level(protocol.factors).label for each in criteria)
        meaning = f"Their {kind} for each clip on: {'; '.join(labels)}"
        yield Record(Judgement, ("criterion", field), meaning, bool(criteria))
    pilot = "Only for pilot participants, after the study is rebuilt:"
    yield _person("saved_in", f"{pilot} which pilot they were in.")
    saved = "all their answers in that pilot, even to questions that were later removed"
    yield Record(SavedAnswers, ("rows",), f"{pilot} {saved}, as rows of the exported tables.")


def places(protocol: Protocol) -> list[Place]:
    return [*_on_the_server(protocol), *_in_the_browser(protocol), *_elsewhere(protocol)]


def _retention(protocol: Protocol) -> str:
    kept, words = protocol.ethics.kept, protocol.ethics.retention
    if isinstance(kept, date):
        return f"Until {worded(kept, 'en')}."
    if kept:
        return f"For {worded(kept, 'en')} after the study's last answer."
    if words:
        return f'In the words of the study file: "{words}".'
    return gap("the retention period, which you can also set under ethics in the study file")


def _on_the_server(protocol: Protocol) -> Iterator[Place]:
    yield Place(
        "The database",
        "Everything in the table above, from the moment of consent, even if the person never "
        "finishes. There are also totals of how often each melody and system was assigned. "
        "The database is open to the site's administrators and the colleagues who are added to "
        "the study. The software does not encrypt it. "
        + gap("where the server is, who runs it, and who has access"),
        f"{_retention(protocol)} Nothing is deleted automatically at that time: the organiser "
        "must delete the study. If a person withdraws, their data are erased at once, and only "
        "the number of such erasures is kept. With SQLite, the database file is then rewritten. "
        "With PostgreSQL, traces stay on the disk until the database reuses the space.",
    )
    if least := protocol.ethics.minimum_age:
        what, how_long = "If they say so on the consent page, nothing is stored.", "Not at all."
        if "age" in protocol.standard_questions:
            what += " If they later enter a lower age, the visit is flagged. That age is not kept."
            how_long = (
                "Unless they correct their age, the running server erases a flagged visit after "
                f"{minimum_age.MINUTES_TO_CORRECT} minutes."
            )
        yield Place(f"Anyone under {least}", what, how_long)
    counted = "joined or gave an ID" if protocol.recruiter_parameter else "joined"
    yield Place(
        "The limit on sign-ups, in the database",
        f"How many people {counted} from one network in one hour. The network is identified only "
        "by 24 bits of a hash of its IP address. The hash depends on the site's secret key, and "
        "differs for each study and hour. Hundreds of addresses share each value, and no count is "
        "linked to a participant.",
        "Until somebody signs up on this site in a later hour. Withdrawing does not remove the "
        "counts.",
    )
    yield Place(
        "The server's log",
        "For each request: the time, method, path, status and duration. The IP address, the "
        "secret part of a personal link and the link's parameters are left out. An error adds a "
        "technical report, which can quote a value that could not be saved.",
        "The software writes no log file, but passes these lines to the program that started it. "
        + gap("how long the server keeps its log"),
    )
    yield Place(
        "Backups",
        "A copy of the whole database. Earlier backups keep the data of those who withdraw.",
        f"On a server that was set up with deploy, each daily backup is kept for up to "
        f"{BACKUP_DAYS} days. Copies made with backup or pull stay until somebody deletes them. "
        + gap("which backups there are, including the host's own, and how long they are kept"),
    )
    yield Place(
        "The copy made before an upgrade",
        f"With SQLite, the whole database, in the folder {UPGRADE_COPIES} of the data folder.",
        "Until somebody deletes it, or the data of a person in it are erased.",
    )


def _in_the_browser(protocol: Protocol) -> Iterator[Place]:
    days = visit_cookie.SECONDS // DAY
    yield Place(
        f'One cookie, named "{visit_cookie.NAME}"',
        "The secret part of their personal link, so that the study's link leads back to their "
        "visit. On a shared device, also the time when the device was last handed on. The cookie "
        "is set after consent, and sent only to this study.",
        f"{days} days. Withdrawing removes the secret from it.",
    )
    yield Place(
        "The browser's local storage",
        "The answers on the current page and which parts of its clips were heard, so that a reload "
        "loses nothing. Also a name for the visit, and when a page was last opened.",
        "A page's entries are removed when the next page opens, and all are removed on finishing "
        "or withdrawing. Those of an abandoned visit stay until the browser's data are cleared, or "
        f"until a later visit in that browser finds that they are over {days} days old.",
    )
    if len(protocol.languages) > 1:
        yield Place(
            "The browser's session storage",
            "What was typed or ticked before consent, while the person switches the language.",
            "Until the page has loaded in the other language.",
        )
    hours = int(re.findall(r"max-age=(\d+)", clips.CACHED)[0]) // 3600
    yield Place(
        "The browser's cache and history",
        "The clips, and the addresses of the pages, which include the personal link's secret"
        + (" and the recruiter ID." if protocol.recruiter_parameter else "."),
        f"Clips are reused for {hours} hours. The browser decides when it deletes either.",
    )


def _elsewhere(protocol: Protocol) -> Iterator[Place]:
    yield Place(
        "Exports and reports",
        "Tables hold the code, the answers, listening times, the visit's length and day, and what "
        "the person chose to say about themselves. The recruiter ID, the exact time of consent, "
        "free text and the reason for an exclusion are added only when the organiser "
        "asks for them."
        + " A report lists the comments, without their writers' codes. An erasure removes them "
        "from the reports in the data folder." * protocol.comments,
        f"The server keeps a prepared download for {RESULT_HOURS} hours, or until the data of "
        "anyone in the study are erased. Downloaded files keep the data of those who withdraw. "
        + gap("where you keep exports, for how long, and what you will publish"),
    )
    yield Place(
        "On the way to the server",
        "The host sees each participant's IP address, and so does any proxy or tunnel. One that "
        "decrypts the traffic, as Cloudflare's tunnel does, can also read the answers.",
        gap("the host, any proxy or tunnel, and what they log"),
    )
    if protocol.is_recruited or protocol.screened_out_url:
        turned_away = " Through another link, it learns if they were screened out."
        yield Place(
            "The recruiting site",
            "It learns that the person has finished, through the completion code or link if the "
            f"study has one.{turned_away if protocol.screened_out_url else ''} "
            "The software sends it no answers.",
            gap("the site, and its terms"),
        )

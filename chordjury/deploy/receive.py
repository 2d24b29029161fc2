"""The site's side of a deploy: taking studies, and telling the laptop the links."""

from functools import partial
from urllib.parse import urljoin

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from chordjury.deploy.channel import Channel, DisconnectedError, ServerChannel
from chordjury.deploy.parcels import corpus_of, digests
from chordjury.deploy.plan import StudyOnServer, takes_names
from chordjury.deploy.study_rows import Row, digest_of, rows_of, store, summary_of
from harmonizers.corpus.store import FILE_NAME, corpus_folder
from harmonizers.errors import InputError, some
from harmonizers.io.home import home
from harmonizers.io.progress import note
from survey import clips
from survey.changes import locked
from survey.models import Cohort, Study
from survey.recruiting import is_frozen
from survey.stimuli.renaming import rename, with_names

FIRST_ADMIN = "admin"


def answer_the_laptop() -> None:
    laptop = ServerChannel()
    # As for a build: no deletion takes a clip between its arrival and the rows that name it.
    with clips.locked_for_building():
        laptop.answer_calls(
            {
                "offer_study": offer_study,
                "offer_files": offer_files,
                "save_files": partial(save_files, laptop),
                "store_study": store_study,
                "studies": studies,
                "password_link": password_link,
            }
        )


def studies() -> dict[str, StudyOnServer]:
    return {
        study.slug: {
            "state": study.state,
            "path": study.get_absolute_url(),
            **summary_of(rows_of(study)),
            "real": study.participants.of_this_build(Cohort.REAL).count(),
            "pilot": study.participants.of_this_build(Cohort.PILOT).count(),
        }
        for study in Study.objects.order_by("slug")
    }


def offer_study(
    slug: str, digest: str, clip_names: list[str], corpus: str, corpus_files: dict[str, str]
) -> list[str]:
    """Returns the files to send. A clip that is here is never replaced: it may have been heard."""
    study = Study.objects.filter(slug=slug).first()
    if study and is_frozen(study) and digest_of(rows_of(study)) != digest:
        return clips.absent(set(clip_names) & study.audio_names())
    return clips.absent(set(clip_names)) + _wanted_of_corpus(slug, corpus, corpus_files)


def offer_files(files: dict[str, str]) -> list[str]:
    here = digests(files)
    return [name for name, digest in files.items() if here.get(name) != digest]


def _wanted_of_corpus(slug: str, corpus: str, files: dict[str, str]) -> list[str]:
    """What the report of another study, or of one with answers, rests on is not replaced."""
    if not files:
        return []
    users = [each for each in Study.objects.all() if corpus_of(each) == corpus]
    if not any(each.slug != slug or is_frozen(each) for each in users):
        for path in corpus_folder(corpus).rglob("*"):
            if path.is_file() and path.relative_to(home()).as_posix() not in files:
                path.unlink()
        return offer_files(files)
    differing = offer_files(files)
    kept = [name for name in differing if (home() / name).exists()]
    if kept:
        note(
            f"The server keeps its own {some(kept)}, which a study there uses. If this leaves "
            f"gaps in the objective table of '{slug}', its report will say so."
        )
    is_another_corpus = any(name.endswith(f"/{FILE_NAME}") for name in kept)
    return [] if is_another_corpus else [name for name in differing if name not in kept]


def save_files(laptop: Channel, sizes: dict[str, int]) -> None:
    end = laptop.bytes_read + sum(sizes.values())
    try:
        laptop.save_files(home(), sizes.items())
    except DisconnectedError:
        raise
    except (InputError, OSError):  # such as a full disk
        laptop.skip(end - laptop.bytes_read)  # the laptop reads the message only afterwards
        raise


@transaction.atomic
def store_study(rows: list[Row], state: str, who: str) -> str:
    """Returns a key of `plan.OUTCOMES`. The lock holds back a first consent until this ends."""
    has_pilot = False
    if earlier := Study.objects.filter(slug=rows[0]["fields"]["slug"]).first():
        earlier = locked(earlier)
        here, sent = summary_of(rows_of(earlier)), summary_of(rows)
        is_same = here["digest"] == sent["digest"]
        if is_same or is_frozen(earlier):
            if only_there := sorted(rows[0]["fields"]["withdrawn"].keys() - earlier.withdrawn):
                note(
                    f"On the server, '{earlier}' still assigns {some(only_there)}. To withdraw a "
                    "melody there too, use the server's admin."
                )
            if takes_names(here, sent):
                rename(earlier, with_names(earlier, sent["names"]), who)
                return "renamed"
            return "same" if is_same else "kept"
        has_pilot = earlier.participants.of_this_build(Cohort.PILOT).exists()
    if lost := clips.unplayable(store(rows, state, who)):
        raise InputError(f"{some(lost)} did not reach the server. Run the command again.")
    if has_pilot:
        note("That pilot is on the server. To export it on this computer, first run `pull`.")
    return "replaced" if earlier else "new"


def password_link(again: bool) -> dict[str, str]:
    """For the first superuser. Unless asked `again`, only while none of them can log in."""
    admins = list(User.objects.filter(is_superuser=True, is_active=True).order_by("pk"))
    if not again and any(each.has_usable_password() for each in admins):
        return {}
    user = admins[0] if admins else User.objects.create_superuser(_free_name())
    secret = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    return {
        "user": user.username,
        "link": urljoin(settings.PUBLIC_URL, reverse("admin:set_password", args=secret)),
        "days": str(settings.PASSWORD_RESET_TIMEOUT // (24 * 3600)),
    }


def _free_name() -> str:
    name, number = FIRST_ADMIN, 1
    while User.objects.filter(username=name).exists():
        number += 1
        name = f"{FIRST_ADMIN}{number}"
    return name

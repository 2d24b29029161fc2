"""Someone who has one study sees nothing of another. A new route fails here until it is listed."""

import re
from typing import NamedTuple

import pytest
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from survey import rights
from survey.assignment import enrolment
from survey.jobs.kinds import REPORT
from survey.jobs.queue import enqueue
from survey.models import Cohort, Colleague, Participant, Role, Stimulus, Study, StudyDraft
from survey.rights import CHANGE, EXPORT, VIEW
from tests.studies import make_study
from tests.survey.admin_fixtures import take_part

pytestmark = pytest.mark.django_db
SECRET = "unshared"


def by_key(study):
    return [study.pk]


def by_slug(study):
    return [study.slug]


def by_participant(study):
    return [study.participants.get(cohort=Cohort.REAL).pk]


def by_melody(study):
    return [study.pk, study.melodies.first().pk]


def by_stimulus(study):
    return [Stimulus.objects.filter(melody__study=study).first().pk]


# The permission that each needs, and the arguments that lead to a study.
OF_ONE_STUDY = {
    "admin:survey_study_change": (VIEW, by_key),
    "admin:survey_study_live": (VIEW, by_key),
    "admin:survey_study_preview": (VIEW, by_key),
    "admin:survey_study_audition": (VIEW, by_key),
    "admin:survey_study_history": (VIEW, by_key),
    "admin:survey_study_stimulus_clip": (VIEW, by_stimulus),
    "admin:survey_study_stimulus_score": (VIEW, by_stimulus),
    "admin:survey_study_download": (EXPORT, by_key),
    "admin:survey_study_download_pilot": (EXPORT, by_key),
    "admin:survey_study_move": (CHANGE, by_key),
    "admin:survey_study_withdraw": (CHANGE, by_melody),
    "admin:survey_study_put_back": (CHANGE, by_melody),
    "admin:survey_study_share": (CHANGE, by_key),
    "admin:survey_study_failed": (CHANGE, lambda study: [study.pk, "attention"]),
    "admin:survey_participant_change": (VIEW, by_participant),
    "admin:survey_participant_exclude": (CHANGE, by_participant),
    "admin:survey_participant_include": (CHANGE, by_participant),
    "admin:survey_participant_erase": (CHANGE, by_participant),
    "admin:survey_study_qr_code": (VIEW, by_key),
    "editor:study_file": (EXPORT, by_key),
    "editor:copy": (EXPORT, by_key),
    "editor:edit": (CHANGE, by_key),
    "editor:open_keys": (CHANGE, by_key),
    "editor:names": (CHANGE, by_key),
    "editor:delete": (CHANGE, by_key),
    "analysis:results": (VIEW, by_slug),
    "analysis:report": (EXPORT, by_slug),
    "analysis:papers": (EXPORT, by_slug),
    "analysis:paper_folder": (EXPORT, by_slug),
    "analysis:showcase": (EXPORT, by_slug),
}
LISTS = [f"admin:survey_{model}_changelist" for model in ("study", "participant", "judgement")]
# Every colleague can open these, with these arguments. They must say nothing of other studies.
SHARED = {name: [] for name in LISTS} | {
    "admin:index": [],
    "admin:app_list": ["survey"],
    "admin:jsi18n": [],
    "admin:login": [],
    "admin:logout": [],
    "admin:password_change": [],
    "admin:password_change_done": [],
    "admin:set_password": ["MQ", "no-token"],
    "admin/(?P<url>.*)$": None,  # adds a slash, or says that there is no such page
}
# No role in a study opens these.
OF_ACCOUNTS = re.compile(r"admin/auth/(user|group)/(?!invited/)")
FOR_MAKERS = {"editor:new": []}
# Only for whoever began them, with the arguments that follow the job's or the draft's key.
OF_A_JOB = {f"jobs:{name}": [] for name in ("job", "progress", "result", "stop", "again")}
OF_A_JOB |= {f"editor:{name}": [] for name in ("scanned", "built", "adjusted", "deleted")}
OF_A_JOB |= {"analysis:found": [], "analysis:figure": ["ranking"]}
OF_A_DRAFT = {"editor:source": [], "editor:discard": []}
OF_A_DRAFT |= {"editor:step": ["words"], "editor:translation": ["ja"]}
# For participants. A visit's pages need its token, and a preview's need a role as well.
PUBLIC = re.compile(
    r"$|health/$|check/(|clip\.flac)$|s/<slug:slug>/(|consent/|next-person/|withdrawn/)$"
)
PREVIEWS = ["survey:preview", "survey:preview_consent"]
VISIT = "s/<slug:slug>/^v/(?P<token>[0-9a-f]{32})/"
IN_A_VISIT = ["", "audio/1-a.flac", "score/1-a", "audio/headphones-1.flac", "audio/volume.flac"]
IN_A_VISIT += ["cache-probe", "withdraw/"]


class Route(NamedTuple):
    pattern: str
    name: str


def routes(patterns=None, prefix="", namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        pattern = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            inner = f"{each.namespace}:" if each.namespace else namespace
            yield from routes(each.url_patterns, pattern, inner)
        else:
            yield Route(pattern, namespace + each.name if each.name else pattern)


@pytest.fixture
def theirs():
    study = make_study(
        "open",
        slug=f"{SECRET}-study",
        title=f"{SECRET} title",
        systems=[f"{SECRET}-one", f"{SECRET}-two"],
        criteria=[{"name": f"{SECRET}_criterion", "label": SECRET}],
    )
    person = take_part(study, recruiter_id=f"{SECRET}-id")
    Participant.objects.filter(pk=person.pk).update(code=f"p-{SECRET}")
    study.melodies.filter(trials__participant=person, trials__page=1).update(name=f"{SECRET} tune")
    rights.appoint(User.objects.create_user(f"{SECRET}-user", is_staff=True), study)
    study.history.create(username=f"{SECRET}-user", deed=SECRET)
    return study


@pytest.fixture
def ours(study):
    take_part(study, recruiter_id="our-id")
    return study


def colleague(study, role):
    user, client = User.objects.create_user(role, is_staff=True), Client()
    rights.appoint(user, study, role)
    client.force_login(user)
    return client


def test_every_route_is_accounted_for():
    named = {*OF_ONE_STUDY, *SHARED, *FOR_MAKERS, *OF_A_JOB, *OF_A_DRAFT, *PREVIEWS}
    unknown = [
        route
        for route in routes()
        if route.name not in named
        and not (OF_ACCOUNTS.match(route.pattern) or PUBLIC.match(route.pattern))
        and not route.pattern.startswith(VISIT)
    ]
    assert not unknown, "List each new route in this file, by who may open it."
    assert named <= {route.name for route in routes()}
    assert sum(route.pattern.startswith(VISIT) for route in routes()) == len(IN_A_VISIT)


def test_another_study_is_refused_like_one_that_does_not_exist(ours, theirs):
    client = colleague(ours, Role.MANAGER)
    pages = [reverse(name, args=find(theirs)) for name, (_, find) in OF_ONE_STUDY.items()]

    def replies():
        sent = {"state": "closed", "confirmed": "1", "reason": "x", "action": "exclude"}
        responses = [each for page in pages for each in (client.get(page), client.post(page, sent))]
        return {(response.status_code, response.text) for response in responses}

    ((status, text),) = replies()
    assert (status, SECRET in text) == (403, False)
    theirs.participants.all().delete()
    theirs.delete()
    assert replies() == {(status, text)}


@pytest.mark.parametrize("role", Role.values)
def test_a_role_opens_just_its_part_of_the_study(ours, role):
    client = colleague(ours, role)
    for name, (permission, find) in OF_ONE_STUDY.items():
        # No page takes this method, so one that lets us in does no work.
        status = client.put(reverse(name, args=find(ours))).status_code
        assert status == (405 if permission in rights.ROLES[role] else 403), name


def test_a_job_or_draft_is_its_owners_for_as_long_as_they_have_the_role(ours):
    owner, other = colleague(ours, Role.MANAGER), colleague(ours, Role.EXPORTER)
    user = User.objects.get(username=Role.MANAGER)
    job = enqueue(REPORT, SECRET, user, ours)
    draft = StudyDraft.objects.create(owner=user, replaces=ours.slug)
    pages = [
        reverse(name, args=[row.pk, *more])
        for row, names in ((job, OF_A_JOB), (draft, OF_A_DRAFT))
        for name, more in names.items()
    ]
    assert {owner.put(page).status_code for page in pages} == {405}
    assert {other.put(page).status_code for page in pages} == {404}
    rights.appoint(user, ours, Role.VIEWER)
    assert {owner.put(page).status_code for page in pages} == {403}


def test_shared_pages_show_only_ones_own(ours, theirs):
    client = colleague(ours, Role.MANAGER)
    for name, arguments in SHARED.items():
        if arguments is not None:
            response = client.get(reverse(name, args=arguments), follow=True)
            assert response.status_code in (200, 405) and SECRET not in response.text, name
    for page in "change", "history":
        assert SECRET not in client.get(reverse(f"admin:survey_study_{page}", args=[ours.pk])).text

    def count(name, **query):
        return client.get(reverse(name), query).context["cl"].result_count

    assert [count(name) for name in LISTS] == [1, 1, 3 * 2 * len(ours.protocol.criteria)]
    assert {count(name, q=text) for name in LISTS for text in (SECRET, f"{SECRET}-id")} == {0}
    assert {count(name, study=theirs.slug) for name in LISTS[1:]} == {0}
    assert count(LISTS[2], system=f"{SECRET}-one") == 0
    assert count(LISTS[1], q="our-id") == 1


def test_djangos_shortcuts_tell_no_studys_address(ours, theirs):
    client, kind = colleague(ours, Role.MANAGER), ContentType.objects.get_for_model(Study)
    field = "app_label=survey&model_name=participant&field_name=study"
    for page in f"/admin/r/{kind.pk}/{theirs.pk}/", f"/admin/autocomplete/?{field}":
        assert client.get(page).status_code == 404


def test_no_role_opens_the_accounts_or_makes_a_study(ours, theirs):
    client, other = colleague(ours, Role.MANAGER), Colleague.objects.get(study=theirs).user
    accounts = [each.pattern for each in routes() if OF_ACCOUNTS.match(each.pattern)]
    pages = ["/" + re.sub(r"<[^>]+>", str(other.pk), pattern) for pattern in accounts]
    pages += [reverse(name, args=arguments) for name, arguments in FOR_MAKERS.items()]
    for page in pages:
        for response in client.get(page, follow=True), client.post(page, follow=True):
            # Django says of a key that it does not know that there is no such group.
            is_refused = response.status_code in (403, 405) or response.redirect_chain
            assert is_refused and SECRET not in response.text, page


def test_a_preview_and_its_clips_are_for_the_studys_own_colleagues(ours, theirs):
    client = colleague(ours, Role.VIEWER)
    for study, is_allowed in (ours, True), (theirs, False):
        visit = enrolment.join(study, Cohort.PREVIEW).visit_path()
        pages = [reverse(name, args=[study.slug]) for name in PREVIEWS]
        for page in *pages, *(visit + rest for rest in IN_A_VISIT):
            to_login = client.get(page).get("Location", "").startswith(reverse("admin:login"))
            assert to_login != is_allowed, page
        assert ("/preview/" in client.get(study.get_absolute_url()).text) == is_allowed
    Study.objects.filter(pk=theirs.pk).update(state="draft")
    assert theirs.protocol.title not in client.get(theirs.get_absolute_url()).text

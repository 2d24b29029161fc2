from django.urls import path, re_path

from survey.tasks.task import REFERENCE_SLOTS, SLOTS
from survey.views import audio, entry, preview, visit, withdrawal

app_name = "survey"
VISIT = r"^v/(?P<token>[0-9a-f]{32})/"
PLACE = f"(?P<page>[0-9]{{1,3}})-(?P<slot>{'|'.join([*REFERENCE_SLOTS, *SLOTS])})"

urlpatterns = [
    re_path(VISIT + "$", visit.step, name="visit"),
    # Clips are named by where they play, so that their addresses say nothing about them.
    re_path(VISIT + rf"audio/{PLACE}\.(?:flac|mp3)$", audio.trial),
    re_path(VISIT + f"score/{PLACE}$", audio.score),
    re_path(VISIT + "cache-probe$", audio.cache_probe),
    re_path(VISIT + r"audio/headphones-(?P<number>[0-9])\.flac$", audio.headphones),
    re_path(VISIT + r"audio/volume\.(?:flac|mp3)$", audio.volume),
    re_path(VISIT + "withdraw/$", withdrawal.withdraw),
    path("", entry.welcome, name="welcome"),
    path("consent/", entry.consent, name="consent"),
    path("preview/", preview.welcome, name="preview"),
    path("preview/consent/", preview.consent, name="preview_consent"),
    path("next-person/", entry.next_person, name="next_person"),
    path("withdrawn/", withdrawal.withdrawn, name="withdrawn"),
]

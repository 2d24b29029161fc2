from django.urls import path

from survey.editor import draft_pages, source_pages, study_actions
from survey.editor.responses import keeping_text

app_name = "editor"
urlpatterns = [
    # docs/deployment.md has the proxy let large bodies through under upload/.
    path("upload/", source_pages.new, name="new"),
    path("upload/<int:pk>/", source_pages.source, name="source"),
    path("<int:pk>/discard/", draft_pages.discard, name="discard"),
    path("<int:pk>/<slug:name>/", draft_pages.step, name="step"),
    path("<int:pk>/languages/<slug:code>/", draft_pages.translation, name="translation"),
    path("study/<int:pk>/edit/", study_actions.edit, name="edit"),
    path("study/<int:pk>/copy/", study_actions.copy, name="copy"),
    path("study/<int:pk>/file/", study_actions.study_file, name="study_file"),
    path("study/<int:pk>/recruiting/", study_actions.open_keys, name="open_keys"),
    path("study/<int:pk>/names/", study_actions.names, name="names"),
    path("study/<int:pk>/delete/", study_actions.delete, name="delete"),
    path("looked/<uuid:job_id>/", source_pages.scanned, name="scanned"),
    path("built/<uuid:job_id>/", draft_pages.built, name="built"),
    path("adjusted/<uuid:job_id>/", study_actions.adjusted, name="adjusted"),
    path("deleted/<uuid:job_id>/", study_actions.deleted, name="deleted"),
]
for route in urlpatterns:
    route.callback = keeping_text(route.callback)

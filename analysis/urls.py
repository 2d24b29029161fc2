from django.urls import path

from analysis import views

app_name = "analysis"
urlpatterns = [
    path("<slug:slug>/results/", views.results, name="results"),
    path("<slug:slug>/report/", views.report, name="report"),
    path("<slug:slug>/papers/", views.papers, name="papers"),
    path("<slug:slug>/paper-folder/", views.paper_folder, name="paper_folder"),
    path("<slug:slug>/showcase/", views.showcase, name="showcase"),
    path("found/<uuid:job_id>/", views.found, name="found"),
    path("found/<uuid:job_id>/<slug:name>.png", views.figure, name="figure"),
]

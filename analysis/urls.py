from django.urls import path

from analysis import views

app_name = "analysis"
urlpatterns = [
    path("<slug:slug>/results/", views.results, name="results"),
    path("<slug:slug>/report/", views.report, name="report"),
]

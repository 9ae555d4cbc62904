from django.urls import path

from lims.jobs import views

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("jobs/", views.JobList.as_view(), name="jobs"),
    path("jobs/<int:pk>/status/", views.JobStatus.as_view(), name="job-status"),
]

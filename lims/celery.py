import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lims.settings")

app = Celery("cellbook", include=["lims.jobs.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")

"""Queueing and running jobs, and rescuing those that a crash stranded.

A worker holds an advisory lock for as long as it runs a job. A running job whose lock is free has
lost its worker, so there is no time-out to tune and a slow job is never run twice.
"""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any, TypeVar

from django.db import OperationalError, transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from lims.accounts.models import User
from lims.celery import app
from lims.files.operations import DamagedFileError
from lims.jobs.models import Job, Status
from lims.jobs.queue import prepare_queue
from lims.locks import advisory_lock, is_announced
from lims.projects.models import Project

logger = logging.getLogger(__name__)

CELERY_TASK = "cellbook.run_job"
WORKER_LOCK = "worker"
MAX_ATTEMPTS = 3
RESEND_AFTER = timedelta(seconds=45)

T = TypeVar("T", bound=Callable[..., None])
_tasks: dict[str, Callable[..., None]] = {}


class JobError(Exception):
    """A failure whose message is for the user."""


def task(name: str) -> Callable[[T], T]:
    """Declare, in an app's `tasks` module, a function of (job, **arguments) that is safe to run twice.

    Queued jobs hold `name`, so it must outlive any renaming of the function.
    """

    def register(function: T) -> T:
        _tasks[name] = function
        return function

    return register


def enqueue(
    user: User, project: Project, name: str, title: str, *, reason: str = "", **arguments: Any
) -> Job:
    job: Job = Job.objects.create(
        created_by=user, project=project, task=name, title=title[:300], reason=reason, arguments=arguments
    )
    transaction.on_commit(lambda: send(job.pk))
    return job


def send(job_id: int) -> None:
    try:
        prepare_queue()
        app.send_task(CELERY_TASK, [job_id], retry=False)
    except Exception as error:  # every transport has its own; the job is saved, and the sweep sends it again
        logger.warning("Job %s waits for the broker: %s", job_id, error)
    else:
        Job.objects.filter(pk=job_id).update(sent_at=timezone.now())


def run(job_id: int) -> None:
    autodiscover_modules("tasks")
    with advisory_lock(f"job {job_id}", wait=False) as held:
        row = Job.objects.filter(pk=job_id)
        claim = {"status": Status.RUNNING, "started_at": timezone.now(), "attempts": F("attempts") + 1}
        if not (held and row.filter(status=Status.QUEUED).update(progress=0, **claim)):
            return
        job = row.get()
        if error := _attempt(job):
            row.update(status=Status.FAILED, error=error.replace("\0", ""), finished_at=timezone.now())
        else:
            row.update(status=Status.DONE, progress=1, finished_at=timezone.now())


def _attempt(job: Job) -> str:
    try:
        _tasks[job.task](job, **job.arguments)
    except (JobError, DamagedFileError) as error:
        return str(error)
    except (OperationalError, KeyboardInterrupt, SystemExit):
        raise  # not this job's fault: the sweep queues it again
    except BaseException as error:  # a panic in compiled code is no Exception
        logger.exception("Job %s failed", job.pk)
        if isinstance(error, OSError) and error.strerror:
            return f"The server could not read or write its files: {error.strerror}."
        return f"Cellbook hit an internal error ({type(error).__name__}); see job {job.pk} in its log."
    return ""


def sweep() -> None:
    unfinished = Job.objects.filter(finished_at=None)
    for job_id in unfinished.filter(status=Status.RUNNING).values_list("pk", flat=True):
        with advisory_lock(f"job {job_id}", wait=False) as abandoned:
            if abandoned:
                stranded = Job.objects.filter(pk=job_id, status=Status.RUNNING)
                stranded.filter(attempts__gte=MAX_ATTEMPTS).update(
                    status=Status.FAILED,
                    error=f"The worker stopped during each of {MAX_ATTEMPTS} attempts; it may lack memory.",
                    finished_at=timezone.now(),
                )
                stranded.update(status=Status.QUEUED, progress=0, sent_at=None)
    unsent = Q(sent_at=None) | Q(sent_at__lt=timezone.now() - RESEND_AFTER)
    for job_id in (
        unfinished.filter(unsent, status=Status.QUEUED).order_by("pk").values_list("pk", flat=True)[:200]
    ):
        send(job_id)


def worker_is_running() -> bool:
    return is_announced(WORKER_LOCK)

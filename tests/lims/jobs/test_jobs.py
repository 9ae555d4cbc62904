import psycopg
import pytest
from django.db import connection

from lims.jobs import operations
from lims.jobs.models import Job
from tests.cast import logged_in


@pytest.fixture
def queue(cast, monkeypatch):
    def queued(function):
        monkeypatch.setitem(operations._tasks, "trial", function)
        return operations.enqueue(cast.technician, cast.project, "trial", "A trial")

    return queued


def state(job):
    job.refresh_from_db()
    return job.status


def test_a_job_delivered_twice_runs_once(queue):
    calls = []
    job = queue(calls.append)
    operations.run(job.pk)
    operations.run(job.pk)
    assert (len(calls), state(job), job.progress) == (1, "done", 1)


def test_an_unforeseen_fault_fails_the_job_without_telling_internals(queue):
    job = queue(lambda job: {}["a private detail"])
    operations.run(job.pk)
    assert state(job) == "failed"
    assert f"job {job.pk}" in job.error
    assert "private" not in job.error


def test_the_sweep_requeues_a_job_whose_worker_died_but_not_for_ever(queue):
    job = queue(print)
    for attempts, outcome in ((1, "queued"), (operations.MAX_ATTEMPTS, "failed")):
        Job.objects.update(status="running", attempts=attempts)
        operations.sweep()
        assert state(job) == outcome


def test_the_sweep_leaves_a_slow_job_to_its_worker(queue):
    job = queue(print)
    Job.objects.update(status="running")
    with psycopg.connect(connection.connection.info.dsn) as worker:
        worker.execute("SELECT pg_advisory_lock(hashtextextended(%s, 0))", [f"job {job.pk}"])
        operations.sweep()
    assert state(job) == "running"


def test_a_job_that_the_broker_did_not_take_is_sent_again(queue, monkeypatch):
    def down(*_, **__):
        raise ConnectionError

    job, sent = queue(print), []
    monkeypatch.setattr(operations.app, "send_task", down)
    operations.send(job.pk)
    monkeypatch.setattr(operations.app, "send_task", lambda name, arguments, **_: sent.append(arguments))
    operations.sweep()
    operations.sweep()
    assert sent == [[job.pk]]


def test_without_a_worker_the_health_check_and_a_waiting_job_say_so(cast, queue, client):
    health = client.get("/healthz")
    assert (health.status_code, health.json()) == (503, {"database": True, "worker": False})
    assert "worker" in logged_in(cast.auditor).get(f"/jobs/{queue(print).pk}/status/").text

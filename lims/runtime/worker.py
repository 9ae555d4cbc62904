"""The Celery worker: running it, and keeping it running beside the web server."""

import os
import signal
import subprocess
import sys
import threading
import warnings

from django.conf import settings

from lims.runtime.database import installation, migrate
from lims.runtime.folder import DataFolder

GRACE_S = 4  # a job that needs longer is cut off, and run again after the next start


def work(folder: DataFolder, *, supervised: bool) -> None:
    with installation(folder):
        if supervised:
            threading.Thread(target=_stop_with_supervisor, daemon=True).start()
        else:
            migrate()

        from lims.celery import app

        warnings.filterwarnings("ignore", message="(?s).*superuser privileges")  # the operator's choice
        # Threads, because polars hangs in a process that was forked after it has computed.
        pool = ["--pool=threads", f"--concurrency={settings.WORKER_THREADS}"]
        app.worker_main(
            ["--quiet", "worker", *pool, "--without-mingle", "--without-gossip", "--without-heartbeat"]
        )


def _stop_with_supervisor() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the supervisor's end of the pipe closes, even by kill -9
    os.kill(os.getpid(), signal.SIGTERM)


class SupervisedWorker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def ensure_started(self) -> None:
        if self._process and self._process.poll() is None:
            return
        self.stop()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "lims", "worker", "--supervised"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )

    def stop(self) -> None:
        if self._process is None:
            return
        with self._process as process:
            process.terminate()
            try:
                process.wait(GRACE_S)
            except subprocess.TimeoutExpired:
                process.kill()
        self._process = None

"""The default broker: a PGMQ queue in Cellbook's own database."""

from functools import cache

import psycopg
from django.conf import settings
from pgmq import install_pgmq_from_sql


@cache
def prepare_queue() -> None:
    """Install PGMQ where it is missing. It is not a migration, because another broker does not need it."""
    if settings.CELERY_BROKER_URL != settings.DATABASE_BROKER_URL:
        return
    with psycopg.connect(str(settings.CELERY_BROKER_TRANSPORT_OPTIONS["conn_string"])) as connection:
        connection.execute("SELECT pg_advisory_xact_lock(hashtextextended('pgmq', 0))")
        if not connection.execute("SELECT FROM pg_namespace WHERE nspname = 'pgmq'").rowcount:
            install_pgmq_from_sql(conn=connection)
        connection.execute("SELECT pgmq.create(%s)", [settings.CELERY_TASK_DEFAULT_QUEUE])

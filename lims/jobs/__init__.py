"""Background work. A job is a row; Celery only carries its ID."""

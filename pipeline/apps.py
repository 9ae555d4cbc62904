from importlib import import_module

from django.apps import AppConfig


class PipelineConfig(AppConfig):
    name = "pipeline"

    def ready(self) -> None:
        import_module("pipeline.changes")
        import_module("pipeline.verdict_changes")

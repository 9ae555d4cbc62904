from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import transaction

from lims.accounts.models import User
from protocols.runs.models import Run
from protocols.runs.operations.runs import recompute


class Command(BaseCommand):
    help = "Queue runs to be computed again from their original files, after a reader has been corrected."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--user", required=True, help="the account that the history names")
        parser.add_argument("--reason", required=True)
        parser.add_argument("--format", help="only runs of this format, such as maccor")
        parser.add_argument("--project", help="only runs of the project with this code")

    def handle(self, *args: Any, user: str, reason: str, **options: Any) -> None:
        account = User.objects.filter(username__iexact=user, is_active=True).first()
        if account is None:
            raise CommandError(f"There is no active account “{user}”.")
        asked = {"format__iexact": options["format"], "cell__project__code__iexact": options["project"]}
        runs = Run.objects.visible_to(account).filter(voided_at=None, **{k: v for k, v in asked.items() if v})
        try:
            with transaction.atomic():
                queued = [recompute(account, run, reason) for run in runs]
        except (PermissionDenied, ValidationError) as error:
            raise CommandError(" ".join(getattr(error, "messages", [str(error)]))) from error
        self.stdout.write(f"Queued {len(queued)} runs.")

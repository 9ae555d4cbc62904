from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from lims.accounts.models import ApiToken, User
from lims.accounts.operations import issue_token


class Command(BaseCommand):
    help = "Print a new API token for an account."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--label", default="Command line")
        parser.add_argument("--upload-only", action="store_true")

    def handle(self, *args: Any, name: str, label: str, upload_only: bool, **options: Any) -> None:
        account = User.objects.filter(username__iexact=name, is_active=True).first()
        if account is None:
            raise CommandError(f"There is no active account “{name}”; `lims adduser` creates one.")
        try:
            _, secret = issue_token(
                account, label, ApiToken.Scope.UPLOAD if upload_only else ApiToken.Scope.FULL
            )
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        self.stdout.write(secret)

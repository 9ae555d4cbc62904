import sys
from getpass import getpass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from lims.accounts.operations import open_account, password_link


class Command(BaseCommand):
    help = "Create an account."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--admin", action="store_true")
        parser.add_argument("--password-stdin", action="store_true")

    def handle(self, *args: Any, name: str, admin: bool, password_stdin: bool, **options: Any) -> None:
        password = sys.stdin.readline().rstrip("\r\n") if password_stdin else _ask()
        try:
            account = open_account(None, username=name, is_superuser=admin, password=password)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        self.stdout.write(f"Created the {'administrator' if admin else 'account'} {account}.")
        if password is None:
            self.stdout.write(
                f"To choose its password, open this path on the server: {password_link(account)}"
            )


def _ask() -> str | None:
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    password = getpass("Password: ")
    if password != getpass("Password again: "):
        raise CommandError("The two passwords differ.")
    return password

"""A new installation belongs to whoever can read its console, not to whoever reaches its port first."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from lims.accounts.models import User
from lims.accounts.operations import open_account
from lims.locks import lock_until_commit


def is_needed() -> bool:
    return not User.objects.filter(is_superuser=True).exists()


def link() -> str:
    return f"{reverse('setup')}?key={_key()}"


def accepts(key: str) -> bool:
    return constant_time_compare(key, _key())


def appoint(key: str, **values: Any) -> User:
    with transaction.atomic():
        lock_until_commit("administrators")
        if not (accepts(key) and is_needed()):
            raise PermissionDenied("This set-up link is not valid.")
        return open_account(None, is_superuser=True, **values)


def _key() -> str:
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:32]

import django_tables2 as tables

from lims.accounts.models import User
from lims.pages.filters import RecordFilters
from lims.pages.tables import RecordTable


class UserFilters(RecordFilters):
    search_fields = ("username", "first_name", "last_name", "email")

    class Meta:
        model = User
        fields = ["is_active"]


class UserTable(RecordTable):
    username = tables.Column(linkify=True)
    is_superuser = tables.Column("Administrator")

    class Meta(RecordTable.Meta):
        model = User
        fields = ("username", "first_name", "last_name", "email", "is_superuser", "is_active", "last_login")

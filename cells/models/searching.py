"""Finds part of an ID by index. It does what pg_trgm would, which the embedded server does not have."""

from typing import Any, TypeVar

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models

from lims.custom.values import own_words

FEW = 500
Rows = TypeVar("Rows", bound=models.QuerySet[Any])


def _trigrams(text: Any) -> models.Func:
    """Each run of three characters, in upper case. A migration defines the function."""
    return models.Func(text, function="trigrams", output_field=ArrayField(models.TextField()))


def trigram_index(model: str, field: str, text: models.Func | None = None) -> GinIndex:
    return GinIndex(_trigrams(text or field), name=f"{model}_{field}_part", fastupdate=False)


def own_words_index(model: str) -> GinIndex:
    return GinIndex(_trigrams(own_words()), name=f"{model}_own_words_part", fastupdate=False)


def containing(rows: models.QuerySet[Any], field: str, text: str) -> models.QuerySet[Any]:
    if len(text) >= 3:
        rows = rows.alias(parts=_trigrams(field)).filter(parts__contains=_trigrams(models.Value(text)))
    return rows.filter(**{f"{field}__icontains": text}).order_by()


def among(rows: Rows, first: models.QuerySet[Any, Any], *others: models.QuerySet[Any, Any]) -> Rows:
    """The rows whose IDs any of these queries gives.

    It is a union, since PostgreSQL uses no index for an OR across two tables. Few IDs are fetched first,
    since it joins all rows of a list with many columns before it looks at a subquery.
    """
    ids = first.order_by().union(*(other.order_by() for other in others), all=True)
    found = list(ids[: FEW + 1])
    return rows.filter(pk__in=found if len(found) <= FEW else ids)

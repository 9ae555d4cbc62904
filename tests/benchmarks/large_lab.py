"""A simulated lab of any size: one campaign under way, and copies of a finished one. Needs Django set up."""

from datetime import timedelta

from django.apps import apps
from django.db import connection, transaction

from cells.operations.cells import set_local_id
from cells.operations.inspections import record_inspections
from protocols.matrix.operations.allocating import allocate_cells
from protocols.matrix.operations.planning import add_group, create_matrix
from protocols.matrix.operations.review import open_matrix
from protocols.rpt.operations.review import accept_rpt
from protocols.testing.operations import end_test
from tests.cast import Cast, run_queued_jobs
from tests.cycler_files import arbin
from tests.protocols.programme import Programme

CAMPAIGN, CYCLES = 50, 100
SHARED = ("files_storedfile", "files_discardedfile")
RENAMED = {
    "cells_cell": ("serial", "manufacturer_id", "lot"),
    "cells_localid": ("value",),
    "matrix_matrix": ("name",),
}


def campaign(plan, name, *, finished):
    """Each cell has an inspection, a test in the matrix, a run and two RPTs."""
    manager, cast = plan.manager, plan.cast
    matrix = create_matrix(manager, project=plan.project, name=name)
    stages = [(plan.procedure, cast.north)]
    row = add_group(manager, matrix, stages, "A reason", label="A", size=CAMPAIGN, cell_type=cast.cell_type)
    cells = [
        cast.new_cell(f"{name}-{number:03}", lot=f"L{name}", manufacturer_id=f"M{number * 7919}{name}")
        for number in range(CAMPAIGN)
    ]
    for number, cell in enumerate(cells):
        set_local_id(manager, cell, f"N{number}{name}")
    record_inspections(manager, [{"cell": cell, "weight_g": 100.0} for cell in cells], accept=True)
    for cell in cells:
        cell.refresh_from_db()
    allocate_cells(manager, matrix, "hand", [row], cells)
    open_matrix(manager, matrix, "Manager", "Known.")
    for cell in cells:
        test = plan.start(cell, weeks=8)
        plan.upload(cell, arbin(CYCLES, start=test.started_at.replace(tzinfo=None) + timedelta(days=1)))
        for rpt in (plan.report(cell, 13, 2.0), plan.report(cell, 15, 1.9)) if finished else ():
            if rpt.review == "pending":
                accept_rpt(manager, rpt)
        if finished:
            end_test(manager, test)
        else:
            plan.report(cell, 13, 2.0), plan.report(cell, 15, 1.9)
    record_inspections(manager, [{"cell": cells[0], "weight_g": 90.0}])  # flagged
    run_queued_jobs()


def last_ids():
    models = [model for model in apps.get_models(include_auto_created=True) if model._meta.managed]
    return {
        model: model._base_manager.order_by("-pk").values_list("pk", flat=True).first() or 0
        for model in models
        if model._meta.pk.get_internal_type().endswith("AutoField") and not model._meta.proxy
    }


def build():
    """Returns the ID ranges of the finished campaign's rows."""
    plan = Programme(Cast())
    assert plan.procedure
    campaign(plan, "NOW", finished=False)
    before = last_ids()
    campaign(plan, "OLD", finished=True)
    return {
        model._meta.label: (before[model], last)
        for model, last in last_ids().items()
        if last > before[model] and model._meta.db_table not in SHARED
    }


def copy(ranges, first, last):
    """Every row of the finished campaign, history included. The copies share its raw files."""
    quote = connection.ops.quote_name
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # no triggers
        for meta in (model._meta for model in apps.get_models(include_auto_created=True)):
            if meta.proxy or not meta.managed or (label := _keyed_by(meta.pk)) not in ranges:
                continue
            low, high = ranges[label]
            table, fields = quote(meta.db_table), [one for one in meta.concrete_fields if not one.generated]
            cursor.execute(
                f"INSERT INTO {table} ({', '.join(quote(one.column) for one in fields)}) "
                f"SELECT {', '.join(_copied(one, ranges) for one in fields)} "
                f"FROM generate_series({first}, {last}) nth, {table} "
                f"WHERE {meta.pk.column} > {low} AND {meta.pk.column} <= {high} ORDER BY 1"
            )
    connection.cursor().execute("VACUUM ANALYZE")


def _keyed_by(field):
    """The label of the model whose IDs this field holds."""
    target = field.related_model or (field.model if field.primary_key else None)
    return target and target._meta.label


def _copied(field, ranges):
    column = connection.ops.quote_name(field.column)
    if _keyed_by(field) in ranges:
        low, high = ranges[_keyed_by(field)]
        return f"CASE WHEN {column} > {low} THEN {column} + nth * {high - low} ELSE {column} END"
    if field.name in RENAMED.get(field.model._meta.db_table, ()):
        return f"replace({column}, 'OLD', upper(left(md5(nth::text), 7)))"
    return column

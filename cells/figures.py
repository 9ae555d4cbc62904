from cells.comparisons import QUANTITIES, changes_of, in_order
from cells.models import Cell
from lims.figures import Axis, Figure, Panel, Trace

DAY_S = 86400
LEAST_SPANS = {"weight_g": 0.5, "thickness_mm": 4, "diameter_mm": 2, "height_mm": 2, "impedance_re_mohm": 10}


def change_figure(cell: Cell) -> Figure:
    """Weight, size and impedance, in percent of their first values."""
    inspections = list(in_order(cell.inspections.all()))
    days = [(one.inspected_at - inspections[0].inspected_at).total_seconds() / DAY_S for one in inspections]
    changes = [changes_of(one, inspections[: index + 1]) for index, one in enumerate(inspections)]
    panels: list[Panel] = []
    for name, least_span in LEAST_SPANS.items():
        points = [
            (day, found[name].percent) for day, found in zip(days, changes, strict=True) if name in found
        ]
        if len(points) > 1:
            label = QUANTITIES[name][0]
            trace = Trace(label, [x for x, _ in points], [y for _, y in points], "joined", len(panels))
            panels.append(Panel(Axis(label, "%", least_span=least_span), [trace]))
    return Figure(Axis("Time since the first inspection", "d", least_span=1), panels)


def drift_figure(cell: Cell) -> Figure:
    """A panel for each sensor, with its tolerance."""
    checks = list(cell.sensor_checks.filter(voided_at=None).order_by("checked_at", "pk"))
    panels: list[Panel] = []
    for sensor in cell.cell_type.sensors:
        if own := [check for check in checks if check.sensor == sensor["name"]]:
            days = [(check.checked_at - checks[0].checked_at).total_seconds() / DAY_S for check in own]
            traces = [Trace(sensor["name"], days, [one.drift or 0 for one in own], "joined", 2 * len(panels))]
            if (limit := sensor.get("tolerance")) is not None:
                ends = [days[0], days[-1]]
                band = [limit, limit, None, -limit, -limit]
                traces.append(
                    Trace(
                        f"{sensor['name']}: tolerance",
                        [*ends, days[-1], *ends],
                        band,
                        series=traces[0].series,
                    )
                )
            panels.append(Panel(Axis(f"Δ {sensor['name']}", sensor["unit"]), traces))
    return Figure(Axis("Time since the first check", "d", least_span=1), panels)

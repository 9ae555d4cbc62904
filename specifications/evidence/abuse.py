"""The EUCAR level of each of a cell's abuse tests."""

from cyclerdata.metrics.hazard import HIGHEST
from safety.models import AbuseTest
from specifications.evidence.readings import Reading, absent
from specifications.evidence.records import CellRecords
from specifications.limits import Limit, Tolerances


def readings(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    tests = records.batch.abuse_tests[records.cell.pk]
    return [_of_test(one) for one in tests] or absent("It has had no abuse test.")


def _of_test(test: AbuseTest) -> Reading:
    url, kind = test.get_absolute_url(), test.get_kind_display()
    if not (hazard := test.hazard):
        return Reading(None, url, remark=f"{kind}: what was seen has not been recorded yet.", was_tested=True)
    # A log that speaks for more, or that was not weighed, rules out a pass.
    highest = HIGHEST if test.log_level or test.unweighed else hazard.highest
    remarks = [*([f"The level is {hazard.span}."] if hazard.level is None else []), *test.caveats]
    return Reading(
        hazard.highest,
        url,
        kind,
        " ".join(remarks),
        (hazard.lowest, highest),
        "The level of the abuse test, from what was seen or by its assessor",
        was_tested=True,
    )

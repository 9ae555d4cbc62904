from protocols.library.operations.protocols import mark_used
from protocols.runs.matching.tests import find_test
from protocols.runs.matching.versions import Aligner, find_version
from protocols.runs.models import Run
from protocols.runs.models.runs import Basis

LINKS = ["test", "test_basis", "version", "version_basis"]


def link(run: Run) -> None:
    """Give a locked run its test and protocol, where people have not."""
    find_links(run)
    run.save(update_fields=LINKS)


def find_links(run: Run, alignment: Aligner | None = None) -> bool:
    """Sets the `LINKS` without saving them. Says whether any has changed."""
    before = run.test_id, run.test_basis, run.version_id, run.version_basis
    if run.test_basis != Basis.GIVEN or (run.test and run.test.is_void):
        run.test, run.test_basis = find_test(run)
    if run.version_basis != Basis.GIVEN:
        run.version, run.version_basis = find_version(run, alignment)
    if run.version:
        mark_used(run.version)
    return before != (run.test_id, run.test_basis, run.version_id, run.version_basis)

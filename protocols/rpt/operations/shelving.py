"""A cut whose records are gone waits in `Rpt.shelved_cuts`, and comes back when they do.

That happens when its file is voided and sent again, or is read with a wrong mapping for a while.
"""

from collections.abc import Collection, Sequence
from typing import Any

from lims.accounts.models import User
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.operations.values import changing_rpts
from protocols.rpt.pieces import Piece, Whereabouts
from protocols.runs.models import DataFile

_ENTERED = ("id", "created_by_id", "version_id", "start_s", "end_s", "soc_percent", "stands_alone")


def _keep(rpt: Rpt, shelved: list[dict[str, Any]]) -> None:
    if shelved != rpt.shelved_cuts:
        rpt.shelved_cuts = shelved
        Rpt.objects.filter(pk=rpt.pk).update(shelved_cuts=shelved)


def shelve(rpt: Rpt, cut: RptPart, pieces: Sequence[Piece]) -> None:
    """Each piece by itself, since their files may come back one by one."""
    entered = {name: getattr(cut, name) for name in _ENTERED}
    _keep(rpt, [*rpt.shelved_cuts, *({"cut": entered, "piece": piece} for piece in pieces)])


def shelve_cuts_of(user: User, data_file: DataFile) -> None:
    """Just before the file is voided. The cell's next update fits or removes what is left of each cut."""
    assert data_file.cell_id
    with changing_rpts(user, data_file.cell_id):
        cuts = list(RptPart.objects.filter(rpt__cell=data_file.cell_id, by_hand=True))
        files = Whereabouts(piece for cut in cuts for piece in cut.pieces).files
        for cut in cuts:
            if leaving := [piece for piece in cut.pieces if files.get(piece["file"]) == data_file]:
                shelve(Rpt.objects.get(pk=cut.rpt_id), cut, leaving)
                cut.pieces, cut.layout = [piece for piece in cut.pieces if piece not in leaving], []
                cut.save(update_fields=["pieces", "layout"])


def drop_shelved(cut: RptPart) -> None:
    """A person has changed or undone the rest of this cut, and that is the later word."""
    rpt = Rpt.objects.get(pk=cut.rpt_id)
    _keep(rpt, [one for one in rpt.shelved_cuts if one["cut"]["id"] != cut.pk])


def unshelve(rpt: Rpt, cuts: Sequence[RptPart], changed_runs: Collection[int]) -> list[RptPart]:
    """Adds the pieces that are back to their cuts. Gives the cuts that had to be made anew, unsaved."""
    files = Whereabouts(one["piece"] for one in rpt.shelved_cuts).files
    known = {cut.pk: cut for cut in cuts if cut.rpt_id == rpt.pk}
    made, left = [], []
    for shelved in rpt.shelved_cuts:
        entered, piece = shelved["cut"], shelved["piece"]
        file = files.get(piece["file"])
        if not (file and file.run_id in changed_runs and file.rows >= piece["last"]):
            left.append(shelved)
            continue
        if not (cut := known.get(entered["id"])):
            cut = known[entered["id"]] = RptPart(**entered, rpt=rpt, run=file.run, by_hand=True)
            if RptPart.objects.filter(pk=cut.pk).exists():  # its other files have gone to another cell
                cut.pk = None
            made.append(cut)
        cut.pieces, cut.layout = [*cut.pieces, piece], []
    _keep(rpt, left)
    return made

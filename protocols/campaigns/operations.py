"""Taking in the files of a folder, and importing them once their cells are confirmed."""

import re
import tempfile
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils import timezone

from cells.models import Cell, CellType
from cells.operations.cells import register_cell
from cells.operations.locking import changing_cells
from cells.operations.types import define_cell_type
from cyclerdata.analysis import read_header
from cyclerdata.errors import ReadError
from cyclerdata.unpacking import Member, unpack
from cyclerdata.workspace import open_workspace
from lims.accounts.models import User
from lims.files.operations import on_disk, store
from lims.projects.models import Lab, Project
from lims.records.operations import acting, create, locked, refuse_void
from protocols.campaigns.models import Campaign, CampaignFile
from protocols.runs.operations.files import check_size, receive

MOST_FILES = 10_000
MOST_CELLS = 300
# What lies beside the data in a lab's folders. It is listed, and not kept.
_NO_DATA = re.compile(
    r"(?i)(?:^|/)(?:\.|~\$|__MACOSX/|readme|licen[cs]e|thumbs\.db$|desktop\.ini$)"
    r"|\.(?:md|json|ya?ml|pdf|png|jpe?g|gif|svg|tiff?|docx?|pptx?|py|ipynb|m|html?|ini|bak|tmp|lnk|exe|mps|mpl|sdu)$"
)


class Choice(NamedTuple):
    """The cell for some files."""

    cell: str  # any ID of a cell of the project, or the serial of a new one
    lot: str = ""  # of a new cell
    cell_type: CellType | Mapping[str, Any] | None = None  # of a new cell, if not that of the others


def begin_campaign(user: User, project: Project, name: str = "", lab: Lab | None = None) -> Campaign:
    name = name.strip() or f"Files of {timezone.localdate()}"
    return create(user, Campaign(project=project, name=name[:200], lab=lab or project.lab_of(user)))


def add_file(user: User, campaign: Campaign, file: File[Any], path: str = "") -> list[CampaignFile]:
    """A zip is taken apart as a folder of its name. A path that is here already gets the new content."""
    campaign.authorise_change(user)
    campaign.require_open()
    path = _clean(path or file.name or "file")
    check_size(file.size, path, "file")
    with acting(user):
        if _NO_DATA.search(path):
            added = [_keep(campaign, path, None)]
        elif path.lower().endswith(".zip"):
            added = _add_members(campaign, file, path)
        else:
            added = [_keep(campaign, path, file)]
        locked(campaign).require_open()
        if campaign.files.count() > MOST_FILES:
            raise ValidationError(
                {"file": f"A folder can have at most {MOST_FILES:,} files; drop it in parts."}
            )
    return added


def _clean(path: str) -> str:
    """It is only ever shown and compared, and names no place on the server."""
    text = "".join(one for one in unicodedata.normalize("NFC", path) if one.isprintable()).replace("\\", "/")
    return "/".join(part for part in text.split("/") if part.strip(". "))[-1000:] or "file"


def _keep(campaign: Campaign, path: str, content: IO[bytes] | None) -> CampaignFile:
    values = {"file": store(content) if content is not None else None, "barcode": None}
    return CampaignFile.objects.update_or_create(campaign=campaign, path=path, defaults=values)[0]


def _add_members(campaign: Campaign, file: File[Any], path: str) -> list[CampaignFile]:
    with tempfile.NamedTemporaryFile() as copy, open_workspace() as workspace:
        copy.writelines(file.chunks())
        copy.flush()
        try:
            members = unpack(Path(copy.name), workspace)
        except ReadError as error:
            raise ValidationError({"file": f"“{path}”: {error}"}) from error
        if not members[0].name:  # it is no zip of files, whatever its name
            return [_keep(campaign, path, file)]
        names, added = [_clean(_path_of(member, path)) for member in members], []
        for member, name in zip(members, names, strict=True):
            if names.count(name) > 1:
                raise ValidationError(
                    {"file": f"“{path}” holds “{name}” twice; unpack it, and drop the folder."}
                )
            with member.path.open("rb") as content:
                added.append(_keep(campaign, name, None if _NO_DATA.search(name) else content))
    return added


def _path_of(member: Member, archive: str) -> str:
    """Each zip counts as a folder, unless it holds a folder of its own name."""
    path = member.name.removesuffix(".gz")
    is_nested = member.entry.lower().endswith(".zip")
    for packed in (member.entry, archive) if is_nested else (archive,):
        folder = PurePosixPath(packed).with_suffix("")
        path = f"{folder.parent if path.startswith(f'{folder.name}/') else folder}/{path}"
    return path


def read_barcodes(files: Iterable[CampaignFile]) -> None:
    """Of those whose headers have not been read yet."""
    for one in files:
        if one.file and one.barcode is None:
            with on_disk(one.file) as path:
                one.barcode = read_header(path).get("barcode", "").replace("\0", "")[:100]
            one.save(update_fields=["barcode"])


def confirm_campaign(
    user: User,
    campaign: Campaign,
    choices: Mapping[str, Choice],
    cell_type: CellType | Mapping[str, Any] | None = None,
    past: bool = True,
) -> Campaign:
    """Makes the new cells and queues every import, or does nothing.

    `choices` are by path, and a file that has none is left out. `cell_type` is that of the new cells
    whose choice names none, or the values of a new type. `past` cells raise no duties.
    """
    with changing_cells(user, campaign.project_id):
        (campaign := locked(campaign)).authorise_change(user)
        campaign.require_open()
        files = {one.path: one for one in campaign.files.exclude(file=None).select_related("file")}
        if unknown := sorted(set(choices) - set(files)):
            raise ValidationError({"cells": f"“{campaign}” has no data file “{unknown[0]}”."})
        chosen = {path: choice for path, choice in choices.items() if choice.cell.strip()}
        if not chosen:
            raise ValidationError({"cells": "Name the cell of at least one file."})
        cells = _cells_for(user, campaign, list(chosen.values()), cell_type, past)
        for path, choice in chosen.items():
            one, cell = files[path], cells[choice.cell.strip().casefold()]
            assert one.file
            one.data_file = receive(user, campaign.project, cell, one.file, one.name, follow=False)
            one.save(update_fields=["data_file"])
        campaign.confirmed_at = timezone.now()
        campaign.save()
    return campaign


def existing_cell(project: Project, label: str) -> Cell | None:
    cells = Cell.objects.filter(project=project)
    return cells.the_one_labelled(label, "") if cells.labelled(label).exists() else None


def _cells_for(
    user: User,
    campaign: Campaign,
    choices: Sequence[Choice],
    cell_type: CellType | Mapping[str, Any] | None,
    past: bool,
) -> dict[str, Cell]:
    """By their label in lower case."""
    wanted = {choice.cell.strip().casefold(): choice for choice in reversed(choices)}
    if len(wanted) > MOST_CELLS:
        raise ValidationError({"cells": f"A folder can have at most {MOST_CELLS} cells; drop it in parts."})
    cells, new_types = {}, dict[str, CellType]()
    for key, choice in sorted(wanted.items()):
        if cell := existing_cell(campaign.project, choice.cell):
            cell.authorise_change(user)
            refuse_void(cell)
        elif (kind := choice.cell_type or cell_type) is None:
            raise ValidationError({"cell_type": f"{choice.cell} is a new cell, so it needs a cell type."})
        else:
            if not isinstance(kind, CellType):
                if repr(kind) not in new_types:
                    new_types[repr(kind)] = _new_type(user, campaign.project, kind)
                kind = new_types[repr(kind)]
            values = {"serial": choice.cell.strip(), "lot": choice.lot.strip(), "cell_type": kind}
            cell = register_cell(user, campaign.project, campaign.lab, past=past, **values)
        cells[key] = cell
    return cells


def _new_type(user: User, project: Project, values: Mapping[str, Any]) -> CellType:
    try:
        return define_cell_type(user, project=project, **values)
    except ValidationError as error:  # there may be several new types
        raise ValidationError(f"The new type “{values.get('code')}”: {' '.join(error.messages)}") from error

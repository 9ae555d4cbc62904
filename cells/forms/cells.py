from typing import Any

from cells.models import Cell
from lims.projects.forms import ProjectScopedForm
from lims.projects.models import staffed_projects


class CellForm(ProjectScopedForm):
    """The project is the cell type's."""

    class Meta(ProjectScopedForm.Meta):
        model = Cell
        fields = ["cell_type", "serial", "manufacturer_id", "lot", "manufactured_on", "lab", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        types: Any = self.fields["cell_type"]
        types.queryset = types.queryset.select_related("project").order_by("project__code", "code")
        types.label_from_instance = lambda cell_type: f"{cell_type} ({cell_type.project})"
        self.narrow(
            "cell_type",
            project__in=[self.instance.project] if self.instance.pk else staffed_projects(self.user),
        )
        self.preselect_only_choice("cell_type")
        if not self.instance.pk:
            self.fields["lab"].help_text = "The lab that holds it; yours if left empty."

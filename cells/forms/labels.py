from django import forms

from cells.labels import LAYOUTS
from lims.pages.forms import PageForm


class LabelOptions(PageForm):
    layout = forms.ChoiceField(choices=[(name, one.title) for name, one in LAYOUTS.items()], required=False)
    copies = forms.IntegerField(
        label="Labels for each cell", min_value=1, max_value=10, required=False, initial=1
    )
    skip = forms.IntegerField(
        label="Labels to skip", min_value=0, required=False, help_text="For a sheet that is partly used."
    )

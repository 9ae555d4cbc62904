from lims.pages.views.editing import ActionPage, CreatePage, EditPage, FormPage, VoidPage
from lims.pages.views.reading import DetailPage, History, ListPage, RecordView

__all__ = [
    "ActionPage",
    "CreatePage",
    "DetailPage",
    "EditPage",
    "FormPage",
    "History",
    "ListPage",
    "RecordView",
    "VoidPage",
]

from django.urls import path

from cells.views import cells, inspections, types

urlpatterns = [
    path("search/", cells.Search.as_view(), name="search"),
    path("cell-types/", types.CellTypeList.as_view(), name="cell-types"),
    path("cell-types/add/", types.CellTypeAdd.as_view(), name="cell-type-add"),
    path("cell-types/<int:pk>/", types.CellTypeDetail.as_view(), name="cell-type"),
    path("cell-types/<int:pk>/edit/", types.CellTypeEdit.as_view(), name="cell-type-edit"),
    path("cells/", cells.CellList.as_view(), name="cells"),
    path("cells/add/", cells.CellAdd.as_view(), name="cell-add"),
    path("cells/<int:pk>/", cells.CellDetail.as_view(), name="cell"),
    path("cells/<int:pk>/edit/", cells.CellEdit.as_view(), name="cell-edit"),
    path("cells/<int:pk>/void/", cells.CellVoid.as_view(), name="cell-void"),
    path("cells/<int:pk>/inspect/", inspections.InspectionAdd.as_view(), name="inspection-add"),
    path("inspections/", inspections.InspectionList.as_view(), name="inspections"),
    path("inspections/<int:pk>/", inspections.InspectionDetail.as_view(), name="inspection"),
    path("inspections/<int:pk>/edit/", inspections.InspectionEdit.as_view(), name="inspection-edit"),
    path("inspections/<int:pk>/void/", inspections.InspectionVoid.as_view(), name="inspection-void"),
    path("inspections/<int:pk>/photos/", inspections.PhotosAdd.as_view(), name="photos-add"),
    path("photos/<int:pk>/", inspections.PhotoFile.as_view(), name="photo"),
    path("photos/<int:pk>/thumbnail/", inspections.PhotoThumbnail.as_view(), name="photo-thumbnail"),
]

from rest_framework.routers import SimpleRouter

from cells.api.cells import CellTypeViewSet, CellViewSet
from cells.api.inspections import InspectionViewSet, PhotoViewSet

router = SimpleRouter()
router.register("cell-types", CellTypeViewSet, basename="cell-type")
router.register("cells", CellViewSet)
router.register("inspections", InspectionViewSet)
router.register("photos", PhotoViewSet)
urlpatterns = router.urls

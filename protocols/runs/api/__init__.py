from rest_framework.routers import SimpleRouter

from protocols.runs.api.files import DataFileViewSet, MappingViewSet
from protocols.runs.api.runs import CycleViewSet, PulseViewSet, RunViewSet
from protocols.runs.api.uploads import UploadViewSet

router = SimpleRouter()
router.register("data-files", DataFileViewSet, basename="data-file")
router.register("mappings", MappingViewSet, basename="mapping")
router.register("uploads", UploadViewSet)
router.register("runs", RunViewSet)
router.register("cycles", CycleViewSet)
router.register("pulses", PulseViewSet)
urlpatterns = router.urls

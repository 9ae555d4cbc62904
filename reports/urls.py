from django.urls import path

from reports import views
from reports.home import Home

urlpatterns = [
    path("", Home.as_view(), name="home"),
    path("cells/<int:pk>/report/", views.ReportAdd.as_view(), name="report-add"),
    path("reports/", views.ReportList.as_view(), name="reports"),
    path("reports/<int:pk>/", views.ReportDetail.as_view(), name="report"),
    path("reports/<int:pk>/pdf/", views.ReportPdf.as_view(), name="report-pdf"),
]

import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
import pghistory.utils
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("files", "0001_initial"),
        ("projects", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cell",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "voided_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="voided"),
                ),
                (
                    "void_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for voiding"),
                ),
                ("serial", models.CharField(help_text="Its ID throughout the project.", max_length=100)),
                (
                    "manufacturer_id",
                    models.CharField(blank=True, max_length=100, verbose_name="manufacturer's ID"),
                ),
                ("lot", models.CharField(blank=True, max_length=100)),
                (
                    "manufactured_on",
                    models.DateField(blank=True, null=True, verbose_name="date of manufacture"),
                ),
                ("notes", models.TextField(blank=True, max_length=10000)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "lab",
                    models.ForeignKey(
                        blank=True,
                        help_text="The lab that holds it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cells",
                        to="projects.lab",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cells",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "ordering": ["serial"],
            },
        ),
        migrations.CreateModel(
            name="CellType",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                ("code", models.CharField(max_length=60)),
                ("manufacturer", models.CharField(blank=True, max_length=200)),
                ("model", models.CharField(blank=True, max_length=200)),
                ("chemistry", models.CharField(blank=True, max_length=100)),
                (
                    "format",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pouch", "Pouch"),
                            ("prismatic", "Prismatic"),
                            ("cylindrical", "Cylindrical"),
                            ("coin", "Coin"),
                        ],
                        max_length=12,
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=10000)),
                ("nominal_capacity_ah", models.FloatField(verbose_name="nominal capacity")),
                (
                    "nominal_voltage_v",
                    models.FloatField(blank=True, null=True, verbose_name="nominal voltage"),
                ),
                (
                    "electrolyte_mass_g",
                    models.FloatField(blank=True, null=True, verbose_name="electrolyte mass"),
                ),
                ("voltage_min_v", models.FloatField(verbose_name="minimum voltage")),
                ("voltage_max_v", models.FloatField(verbose_name="maximum voltage")),
                (
                    "charge_current_max_a",
                    models.FloatField(
                        blank=True, help_text="Continuous.", null=True, verbose_name="max. charge current"
                    ),
                ),
                (
                    "discharge_current_max_a",
                    models.FloatField(
                        blank=True, help_text="Continuous.", null=True, verbose_name="max. discharge current"
                    ),
                ),
                (
                    "temperature_min_c",
                    models.FloatField(blank=True, null=True, verbose_name="minimum temperature"),
                ),
                (
                    "temperature_max_c",
                    models.FloatField(blank=True, null=True, verbose_name="maximum temperature"),
                ),
                ("nominal_weight_g", models.FloatField(blank=True, null=True, verbose_name="weight")),
                (
                    "weight_tolerance_g",
                    models.FloatField(blank=True, null=True, verbose_name="weight tolerance"),
                ),
                ("nominal_length_mm", models.FloatField(blank=True, null=True, verbose_name="length")),
                (
                    "length_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="length tolerance"),
                ),
                ("nominal_width_mm", models.FloatField(blank=True, null=True, verbose_name="width")),
                (
                    "width_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="width tolerance"),
                ),
                ("nominal_thickness_mm", models.FloatField(blank=True, null=True, verbose_name="thickness")),
                (
                    "thickness_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="thickness tolerance"),
                ),
                ("nominal_diameter_mm", models.FloatField(blank=True, null=True, verbose_name="diameter")),
                (
                    "diameter_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="diameter tolerance"),
                ),
                ("nominal_height_mm", models.FloatField(blank=True, null=True, verbose_name="height")),
                (
                    "height_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="height tolerance"),
                ),
                ("nominal_ocv_v", models.FloatField(blank=True, null=True, verbose_name="OCV at delivery")),
                ("ocv_tolerance_v", models.FloatField(blank=True, null=True, verbose_name="OCV tolerance")),
                (
                    "nominal_impedance_mohm",
                    models.FloatField(blank=True, null=True, verbose_name="Re Z at 1 kHz"),
                ),
                (
                    "impedance_tolerance_mohm",
                    models.FloatField(blank=True, null=True, verbose_name="Re Z tolerance"),
                ),
                (
                    "default_tolerance_percent",
                    models.FloatField(
                        default=5.0,
                        help_text="For values with none of their own.",
                        verbose_name="default tolerance",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cell_types",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="CellEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("pgh_context", pghistory.utils.JSONField(null=True)),
                ("pgh_context_id", models.UUIDField(null=True)),
                ("id", models.BigIntegerField()),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "voided_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="voided"),
                ),
                (
                    "void_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for voiding"),
                ),
                ("serial", models.CharField(help_text="Its ID throughout the project.", max_length=100)),
                (
                    "manufacturer_id",
                    models.CharField(blank=True, max_length=100, verbose_name="manufacturer's ID"),
                ),
                ("lot", models.CharField(blank=True, max_length=100)),
                (
                    "manufactured_on",
                    models.DateField(blank=True, null=True, verbose_name="date of manufacture"),
                ),
                ("notes", models.TextField(blank=True, max_length=10000)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "lab",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="The lab that holds it.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="projects.lab",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="cells.cell",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="projects.project",
                    ),
                ),
                (
                    "cell_type",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="cells.celltype",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="cell",
            name="cell_type",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="cells", to="cells.celltype"
            ),
        ),
        migrations.CreateModel(
            name="CellTypeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("pgh_context", pghistory.utils.JSONField(null=True)),
                ("pgh_context_id", models.UUIDField(null=True)),
                ("id", models.BigIntegerField()),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                ("code", models.CharField(max_length=60)),
                ("manufacturer", models.CharField(blank=True, max_length=200)),
                ("model", models.CharField(blank=True, max_length=200)),
                ("chemistry", models.CharField(blank=True, max_length=100)),
                (
                    "format",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pouch", "Pouch"),
                            ("prismatic", "Prismatic"),
                            ("cylindrical", "Cylindrical"),
                            ("coin", "Coin"),
                        ],
                        max_length=12,
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=10000)),
                ("nominal_capacity_ah", models.FloatField(verbose_name="nominal capacity")),
                (
                    "nominal_voltage_v",
                    models.FloatField(blank=True, null=True, verbose_name="nominal voltage"),
                ),
                (
                    "electrolyte_mass_g",
                    models.FloatField(blank=True, null=True, verbose_name="electrolyte mass"),
                ),
                ("voltage_min_v", models.FloatField(verbose_name="minimum voltage")),
                ("voltage_max_v", models.FloatField(verbose_name="maximum voltage")),
                (
                    "charge_current_max_a",
                    models.FloatField(
                        blank=True, help_text="Continuous.", null=True, verbose_name="max. charge current"
                    ),
                ),
                (
                    "discharge_current_max_a",
                    models.FloatField(
                        blank=True, help_text="Continuous.", null=True, verbose_name="max. discharge current"
                    ),
                ),
                (
                    "temperature_min_c",
                    models.FloatField(blank=True, null=True, verbose_name="minimum temperature"),
                ),
                (
                    "temperature_max_c",
                    models.FloatField(blank=True, null=True, verbose_name="maximum temperature"),
                ),
                ("nominal_weight_g", models.FloatField(blank=True, null=True, verbose_name="weight")),
                (
                    "weight_tolerance_g",
                    models.FloatField(blank=True, null=True, verbose_name="weight tolerance"),
                ),
                ("nominal_length_mm", models.FloatField(blank=True, null=True, verbose_name="length")),
                (
                    "length_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="length tolerance"),
                ),
                ("nominal_width_mm", models.FloatField(blank=True, null=True, verbose_name="width")),
                (
                    "width_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="width tolerance"),
                ),
                ("nominal_thickness_mm", models.FloatField(blank=True, null=True, verbose_name="thickness")),
                (
                    "thickness_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="thickness tolerance"),
                ),
                ("nominal_diameter_mm", models.FloatField(blank=True, null=True, verbose_name="diameter")),
                (
                    "diameter_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="diameter tolerance"),
                ),
                ("nominal_height_mm", models.FloatField(blank=True, null=True, verbose_name="height")),
                (
                    "height_tolerance_mm",
                    models.FloatField(blank=True, null=True, verbose_name="height tolerance"),
                ),
                ("nominal_ocv_v", models.FloatField(blank=True, null=True, verbose_name="OCV at delivery")),
                ("ocv_tolerance_v", models.FloatField(blank=True, null=True, verbose_name="OCV tolerance")),
                (
                    "nominal_impedance_mohm",
                    models.FloatField(blank=True, null=True, verbose_name="Re Z at 1 kHz"),
                ),
                (
                    "impedance_tolerance_mohm",
                    models.FloatField(blank=True, null=True, verbose_name="Re Z tolerance"),
                ),
                (
                    "default_tolerance_percent",
                    models.FloatField(
                        default=5.0,
                        help_text="For values with none of their own.",
                        verbose_name="default tolerance",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="cells.celltype",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Inspection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "voided_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="voided"),
                ),
                (
                    "void_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for voiding"),
                ),
                (
                    "inspected_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="inspected"),
                ),
                ("weight_g", models.FloatField(blank=True, null=True, verbose_name="weight")),
                ("length_mm", models.FloatField(blank=True, null=True, verbose_name="length")),
                ("width_mm", models.FloatField(blank=True, null=True, verbose_name="width")),
                ("diameter_mm", models.FloatField(blank=True, null=True, verbose_name="diameter")),
                ("height_mm", models.FloatField(blank=True, null=True, verbose_name="height")),
                ("volume_ml", models.FloatField(blank=True, null=True, verbose_name="volume")),
                (
                    "thickness_mm",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.FloatField(blank=True, null=True),
                        blank=True,
                        default=list,
                        help_text="Nine points on a 3 × 3 grid, row by row from the tab end.",
                        size=None,
                        verbose_name="thickness T1–T9",
                    ),
                ),
                ("ocv_v", models.FloatField(blank=True, null=True, verbose_name="OCV")),
                (
                    "reference_potential_v",
                    models.FloatField(blank=True, null=True, verbose_name="reference electrode"),
                ),
                ("impedance_re_mohm", models.FloatField(blank=True, null=True, verbose_name="Re Z at 1 kHz")),
                ("impedance_im_mohm", models.FloatField(blank=True, null=True, verbose_name="Im Z at 1 kHz")),
                ("packaging_damaged", models.BooleanField(blank=True, null=True)),
                ("casing_damaged", models.BooleanField(blank=True, null=True)),
                ("tabs_damaged", models.BooleanField(blank=True, null=True)),
                ("leaking", models.BooleanField(blank=True, null=True)),
                ("damage_description", models.TextField(blank=True, max_length=10000)),
                ("notes", models.TextField(blank=True, max_length=10000)),
                ("flags", models.JSONField(blank=True, default=list, editable=False)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="inspections",
                        to="cells.cell",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "lab",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="projects.lab",
                    ),
                ),
            ],
            options={
                "ordering": ["-inspected_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="InspectionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("pgh_context", pghistory.utils.JSONField(null=True)),
                ("pgh_context_id", models.UUIDField(null=True)),
                ("id", models.BigIntegerField()),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "voided_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="voided"),
                ),
                (
                    "void_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for voiding"),
                ),
                (
                    "inspected_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="inspected"),
                ),
                ("weight_g", models.FloatField(blank=True, null=True, verbose_name="weight")),
                ("length_mm", models.FloatField(blank=True, null=True, verbose_name="length")),
                ("width_mm", models.FloatField(blank=True, null=True, verbose_name="width")),
                ("diameter_mm", models.FloatField(blank=True, null=True, verbose_name="diameter")),
                ("height_mm", models.FloatField(blank=True, null=True, verbose_name="height")),
                ("volume_ml", models.FloatField(blank=True, null=True, verbose_name="volume")),
                (
                    "thickness_mm",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.FloatField(blank=True, null=True),
                        blank=True,
                        default=list,
                        help_text="Nine points on a 3 × 3 grid, row by row from the tab end.",
                        size=None,
                        verbose_name="thickness T1–T9",
                    ),
                ),
                ("ocv_v", models.FloatField(blank=True, null=True, verbose_name="OCV")),
                (
                    "reference_potential_v",
                    models.FloatField(blank=True, null=True, verbose_name="reference electrode"),
                ),
                ("impedance_re_mohm", models.FloatField(blank=True, null=True, verbose_name="Re Z at 1 kHz")),
                ("impedance_im_mohm", models.FloatField(blank=True, null=True, verbose_name="Im Z at 1 kHz")),
                ("packaging_damaged", models.BooleanField(blank=True, null=True)),
                ("casing_damaged", models.BooleanField(blank=True, null=True)),
                ("tabs_damaged", models.BooleanField(blank=True, null=True)),
                ("leaking", models.BooleanField(blank=True, null=True)),
                ("damage_description", models.TextField(blank=True, max_length=10000)),
                ("notes", models.TextField(blank=True, max_length=10000)),
                ("flags", models.JSONField(blank=True, default=list, editable=False)),
                (
                    "cell",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="cells.cell",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "lab",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="projects.lab",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="cells.inspection",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Photo",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "view",
                    models.CharField(
                        choices=[("top", "Top"), ("side", "Side"), ("damage", "Damage"), ("other", "Other")],
                        default="other",
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("media_type", models.CharField(max_length=40)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="files.storedfile",
                        verbose_name="SHA-256",
                    ),
                ),
                (
                    "inspection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="photos",
                        to="cells.inspection",
                    ),
                ),
                (
                    "thumbnail",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="files.storedfile"
                    ),
                ),
            ],
            options={
                "verbose_name": "photograph",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="PhotoEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("pgh_context", pghistory.utils.JSONField(null=True)),
                ("pgh_context_id", models.UUIDField(null=True)),
                ("id", models.BigIntegerField()),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created"
                    ),
                ),
                (
                    "view",
                    models.CharField(
                        choices=[("top", "Top"), ("side", "Side"), ("damage", "Damage"), ("other", "Other")],
                        default="other",
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("media_type", models.CharField(max_length=40)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="files.storedfile",
                        verbose_name="SHA-256",
                    ),
                ),
                (
                    "inspection",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="cells.inspection",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="cells.photo",
                    ),
                ),
                (
                    "thumbnail",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="files.storedfile",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="celltype",
            constraint=models.UniqueConstraint(
                models.F("project"),
                django.db.models.functions.text.Lower("code"),
                name="cell_type_code_unique",
                violation_error_message="The project has a cell type with this code already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="celltype",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("nominal_capacity_ah__gt", 0), ("voltage_min_v__lt", models.F("voltage_max_v"))
                ),
                name="cell_type_ratings_sound",
            ),
        ),
        migrations.AddConstraint(
            model_name="celltype",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("nominal_capacity_ah__isnull", True),
                        ("nominal_capacity_ah__range", (0, 1000000000.0)),
                        _connector="OR",
                    ),
                    models.Q(
                        ("voltage_min_v__isnull", True),
                        ("voltage_min_v__range", (0, 1000000000.0)),
                        _connector="OR",
                    ),
                    models.Q(
                        ("voltage_max_v__isnull", True),
                        ("voltage_max_v__range", (0, 1000000000.0)),
                        _connector="OR",
                    ),
                ),
                name="cell_type_not_negative",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="celltype",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_celltypeevent" ("charge_current_max_a", "chemistry", "code", "created_at", "created_by_id", "default_tolerance_percent", "diameter_tolerance_mm", "discharge_current_max_a", "electrolyte_mass_g", "format", "height_tolerance_mm", "id", "impedance_tolerance_mohm", "length_tolerance_mm", "manufacturer", "model", "nominal_capacity_ah", "nominal_diameter_mm", "nominal_height_mm", "nominal_impedance_mohm", "nominal_length_mm", "nominal_ocv_v", "nominal_thickness_mm", "nominal_voltage_v", "nominal_weight_g", "nominal_width_mm", "notes", "ocv_tolerance_v", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "project_id", "temperature_max_c", "temperature_min_c", "thickness_tolerance_mm", "voltage_max_v", "voltage_min_v", "weight_tolerance_g", "width_tolerance_mm") VALUES (NEW."charge_current_max_a", NEW."chemistry", NEW."code", NEW."created_at", NEW."created_by_id", NEW."default_tolerance_percent", NEW."diameter_tolerance_mm", NEW."discharge_current_max_a", NEW."electrolyte_mass_g", NEW."format", NEW."height_tolerance_mm", NEW."id", NEW."impedance_tolerance_mohm", NEW."length_tolerance_mm", NEW."manufacturer", NEW."model", NEW."nominal_capacity_ah", NEW."nominal_diameter_mm", NEW."nominal_height_mm", NEW."nominal_impedance_mohm", NEW."nominal_length_mm", NEW."nominal_ocv_v", NEW."nominal_thickness_mm", NEW."nominal_voltage_v", NEW."nominal_weight_g", NEW."nominal_width_mm", NEW."notes", NEW."ocv_tolerance_v", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'insert\', NEW."id", NEW."project_id", NEW."temperature_max_c", NEW."temperature_min_c", NEW."thickness_tolerance_mm", NEW."voltage_max_v", NEW."voltage_min_v", NEW."weight_tolerance_g", NEW."width_tolerance_mm"); RETURN NULL;',
                    hash="532671997a56272d028024eed702e5f85b2c9b72",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_d8e5a",
                    table="cells_celltype",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="celltype",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "cells_celltypeevent" ("charge_current_max_a", "chemistry", "code", "created_at", "created_by_id", "default_tolerance_percent", "diameter_tolerance_mm", "discharge_current_max_a", "electrolyte_mass_g", "format", "height_tolerance_mm", "id", "impedance_tolerance_mohm", "length_tolerance_mm", "manufacturer", "model", "nominal_capacity_ah", "nominal_diameter_mm", "nominal_height_mm", "nominal_impedance_mohm", "nominal_length_mm", "nominal_ocv_v", "nominal_thickness_mm", "nominal_voltage_v", "nominal_weight_g", "nominal_width_mm", "notes", "ocv_tolerance_v", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "project_id", "temperature_max_c", "temperature_min_c", "thickness_tolerance_mm", "voltage_max_v", "voltage_min_v", "weight_tolerance_g", "width_tolerance_mm") VALUES (NEW."charge_current_max_a", NEW."chemistry", NEW."code", NEW."created_at", NEW."created_by_id", NEW."default_tolerance_percent", NEW."diameter_tolerance_mm", NEW."discharge_current_max_a", NEW."electrolyte_mass_g", NEW."format", NEW."height_tolerance_mm", NEW."id", NEW."impedance_tolerance_mohm", NEW."length_tolerance_mm", NEW."manufacturer", NEW."model", NEW."nominal_capacity_ah", NEW."nominal_diameter_mm", NEW."nominal_height_mm", NEW."nominal_impedance_mohm", NEW."nominal_length_mm", NEW."nominal_ocv_v", NEW."nominal_thickness_mm", NEW."nominal_voltage_v", NEW."nominal_weight_g", NEW."nominal_width_mm", NEW."notes", NEW."ocv_tolerance_v", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'update\', NEW."id", NEW."project_id", NEW."temperature_max_c", NEW."temperature_min_c", NEW."thickness_tolerance_mm", NEW."voltage_max_v", NEW."voltage_min_v", NEW."weight_tolerance_g", NEW."width_tolerance_mm"); RETURN NULL;',
                    hash="65df51f021170fee6dc8779b932e935d66fe498d",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_ac9aa",
                    table="cells_celltype",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="celltype",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_celltypeevent" ("charge_current_max_a", "chemistry", "code", "created_at", "created_by_id", "default_tolerance_percent", "diameter_tolerance_mm", "discharge_current_max_a", "electrolyte_mass_g", "format", "height_tolerance_mm", "id", "impedance_tolerance_mohm", "length_tolerance_mm", "manufacturer", "model", "nominal_capacity_ah", "nominal_diameter_mm", "nominal_height_mm", "nominal_impedance_mohm", "nominal_length_mm", "nominal_ocv_v", "nominal_thickness_mm", "nominal_voltage_v", "nominal_weight_g", "nominal_width_mm", "notes", "ocv_tolerance_v", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "project_id", "temperature_max_c", "temperature_min_c", "thickness_tolerance_mm", "voltage_max_v", "voltage_min_v", "weight_tolerance_g", "width_tolerance_mm") VALUES (OLD."charge_current_max_a", OLD."chemistry", OLD."code", OLD."created_at", OLD."created_by_id", OLD."default_tolerance_percent", OLD."diameter_tolerance_mm", OLD."discharge_current_max_a", OLD."electrolyte_mass_g", OLD."format", OLD."height_tolerance_mm", OLD."id", OLD."impedance_tolerance_mohm", OLD."length_tolerance_mm", OLD."manufacturer", OLD."model", OLD."nominal_capacity_ah", OLD."nominal_diameter_mm", OLD."nominal_height_mm", OLD."nominal_impedance_mohm", OLD."nominal_length_mm", OLD."nominal_ocv_v", OLD."nominal_thickness_mm", OLD."nominal_voltage_v", OLD."nominal_weight_g", OLD."nominal_width_mm", OLD."notes", OLD."ocv_tolerance_v", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'delete\', OLD."id", OLD."project_id", OLD."temperature_max_c", OLD."temperature_min_c", OLD."thickness_tolerance_mm", OLD."voltage_max_v", OLD."voltage_min_v", OLD."weight_tolerance_g", OLD."width_tolerance_mm"); RETURN NULL;',
                    hash="34583e64bd8de4dc202cd881447d82abc792193c",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_1830a",
                    table="cells_celltype",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="celltype",
            trigger=pgtrigger.compiler.Trigger(
                name="never_erased",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0eb1ca6a60a042487d6a6ec80be7c98997d2b355",
                    operation="DELETE",
                    pgid="pgtrigger_never_erased_c2a52",
                    table="cells_celltype",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cellevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4529b273c2add04c3a5f47f7eff743eb52c6e83e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d719f",
                    table="cells_cellevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="cell",
            constraint=models.UniqueConstraint(
                models.F("project"),
                django.db.models.functions.text.Lower("serial"),
                condition=models.Q(("voided_at__isnull", True)),
                name="cell_serial_unique",
                violation_error_message="The project has a cell with this serial already.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cell",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_cellevent" ("cell_type_id", "created_at", "created_by_id", "id", "lab_id", "lot", "manufactured_on", "manufacturer_id", "notes", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "project_id", "serial", "void_reason", "voided_at") VALUES (NEW."cell_type_id", NEW."created_at", NEW."created_by_id", NEW."id", NEW."lab_id", NEW."lot", NEW."manufactured_on", NEW."manufacturer_id", NEW."notes", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'insert\', NEW."id", NEW."project_id", NEW."serial", NEW."void_reason", NEW."voided_at"); RETURN NULL;',
                    hash="306ab391e8dbf025dd9d8395d15a7dd6135dadab",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_9491d",
                    table="cells_cell",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cell",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "cells_cellevent" ("cell_type_id", "created_at", "created_by_id", "id", "lab_id", "lot", "manufactured_on", "manufacturer_id", "notes", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "project_id", "serial", "void_reason", "voided_at") VALUES (NEW."cell_type_id", NEW."created_at", NEW."created_by_id", NEW."id", NEW."lab_id", NEW."lot", NEW."manufactured_on", NEW."manufacturer_id", NEW."notes", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'update\', NEW."id", NEW."project_id", NEW."serial", NEW."void_reason", NEW."voided_at"); RETURN NULL;',
                    hash="926c8f16f383de216071b2ab9de2e8eb13742fe7",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_cd2a5",
                    table="cells_cell",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cell",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_cellevent" ("cell_type_id", "created_at", "created_by_id", "id", "lab_id", "lot", "manufactured_on", "manufacturer_id", "notes", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "project_id", "serial", "void_reason", "voided_at") VALUES (OLD."cell_type_id", OLD."created_at", OLD."created_by_id", OLD."id", OLD."lab_id", OLD."lot", OLD."manufactured_on", OLD."manufacturer_id", OLD."notes", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'delete\', OLD."id", OLD."project_id", OLD."serial", OLD."void_reason", OLD."voided_at"); RETURN NULL;',
                    hash="ca9c2a4786dd74db5a4bf2876df0f0cbd8b8038e",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_6e082",
                    table="cells_cell",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cell",
            trigger=pgtrigger.compiler.Trigger(
                name="never_erased",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b1afa4b18e9615807abf4efd938c60bf607c5fca",
                    operation="DELETE",
                    pgid="pgtrigger_never_erased_ec25b",
                    table="cells_cell",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="celltypeevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ddd93ec36cafad7c578ce03d6d9cbf4c83c5d581",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_350b4",
                    table="cells_celltypeevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="inspection",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("weight_g__isnull", True), ("weight_g__range", (0, 1000000000.0)), _connector="OR"
                    ),
                    models.Q(
                        ("length_mm__isnull", True), ("length_mm__range", (0, 1000000000.0)), _connector="OR"
                    ),
                    models.Q(
                        ("width_mm__isnull", True), ("width_mm__range", (0, 1000000000.0)), _connector="OR"
                    ),
                    models.Q(
                        ("impedance_re_mohm__isnull", True),
                        ("impedance_re_mohm__range", (0, 1000000000.0)),
                        _connector="OR",
                    ),
                ),
                name="inspection_not_negative",
            ),
        ),
        migrations.AddConstraint(
            model_name="inspection",
            constraint=models.CheckConstraint(
                condition=models.Q(("thickness_mm__len__in", [0, 9])), name="inspection_nine_points"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="inspection",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_inspectionevent" ("casing_damaged", "cell_id", "created_at", "created_by_id", "damage_description", "diameter_mm", "flags", "height_mm", "id", "impedance_im_mohm", "impedance_re_mohm", "inspected_at", "lab_id", "leaking", "length_mm", "notes", "ocv_v", "packaging_damaged", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference_potential_v", "tabs_damaged", "thickness_mm", "void_reason", "voided_at", "volume_ml", "weight_g", "width_mm") VALUES (NEW."casing_damaged", NEW."cell_id", NEW."created_at", NEW."created_by_id", NEW."damage_description", NEW."diameter_mm", NEW."flags", NEW."height_mm", NEW."id", NEW."impedance_im_mohm", NEW."impedance_re_mohm", NEW."inspected_at", NEW."lab_id", NEW."leaking", NEW."length_mm", NEW."notes", NEW."ocv_v", NEW."packaging_damaged", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'insert\', NEW."id", NEW."reference_potential_v", NEW."tabs_damaged", NEW."thickness_mm", NEW."void_reason", NEW."voided_at", NEW."volume_ml", NEW."weight_g", NEW."width_mm"); RETURN NULL;',
                    hash="2ff04f266ca9d5b55d0b1faa98808bbd69274509",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_5a3bc",
                    table="cells_inspection",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="inspection",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "cells_inspectionevent" ("casing_damaged", "cell_id", "created_at", "created_by_id", "damage_description", "diameter_mm", "flags", "height_mm", "id", "impedance_im_mohm", "impedance_re_mohm", "inspected_at", "lab_id", "leaking", "length_mm", "notes", "ocv_v", "packaging_damaged", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference_potential_v", "tabs_damaged", "thickness_mm", "void_reason", "voided_at", "volume_ml", "weight_g", "width_mm") VALUES (NEW."casing_damaged", NEW."cell_id", NEW."created_at", NEW."created_by_id", NEW."damage_description", NEW."diameter_mm", NEW."flags", NEW."height_mm", NEW."id", NEW."impedance_im_mohm", NEW."impedance_re_mohm", NEW."inspected_at", NEW."lab_id", NEW."leaking", NEW."length_mm", NEW."notes", NEW."ocv_v", NEW."packaging_damaged", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'update\', NEW."id", NEW."reference_potential_v", NEW."tabs_damaged", NEW."thickness_mm", NEW."void_reason", NEW."voided_at", NEW."volume_ml", NEW."weight_g", NEW."width_mm"); RETURN NULL;',
                    hash="0c1b4ea5dc0cf3b8ef627189e7fa49f428e1f0e3",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_4e03c",
                    table="cells_inspection",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="inspection",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_inspectionevent" ("casing_damaged", "cell_id", "created_at", "created_by_id", "damage_description", "diameter_mm", "flags", "height_mm", "id", "impedance_im_mohm", "impedance_re_mohm", "inspected_at", "lab_id", "leaking", "length_mm", "notes", "ocv_v", "packaging_damaged", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reference_potential_v", "tabs_damaged", "thickness_mm", "void_reason", "voided_at", "volume_ml", "weight_g", "width_mm") VALUES (OLD."casing_damaged", OLD."cell_id", OLD."created_at", OLD."created_by_id", OLD."damage_description", OLD."diameter_mm", OLD."flags", OLD."height_mm", OLD."id", OLD."impedance_im_mohm", OLD."impedance_re_mohm", OLD."inspected_at", OLD."lab_id", OLD."leaking", OLD."length_mm", OLD."notes", OLD."ocv_v", OLD."packaging_damaged", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'delete\', OLD."id", OLD."reference_potential_v", OLD."tabs_damaged", OLD."thickness_mm", OLD."void_reason", OLD."voided_at", OLD."volume_ml", OLD."weight_g", OLD."width_mm"); RETURN NULL;',
                    hash="c718eff613a2e3319a2bfa7d569723562f357bb3",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_27d7b",
                    table="cells_inspection",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="inspection",
            trigger=pgtrigger.compiler.Trigger(
                name="never_erased",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="968b8f860b98987b9e7ac9d6690d5b404f6c3e17",
                    operation="DELETE",
                    pgid="pgtrigger_never_erased_f48f8",
                    table="cells_inspection",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="inspectionevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1a31cb3b5bca5cce51f21e018f88dbdf0e7f27d5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_236ec",
                    table="cells_inspectionevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="photo",
            trigger=pgtrigger.compiler.Trigger(
                name="insert_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_photoevent" ("created_at", "created_by_id", "file_id", "id", "inspection_id", "media_type", "name", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "thumbnail_id", "view") VALUES (NEW."created_at", NEW."created_by_id", NEW."file_id", NEW."id", NEW."inspection_id", NEW."media_type", NEW."name", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'insert\', NEW."id", NEW."thumbnail_id", NEW."view"); RETURN NULL;',
                    hash="d1bbc7fcb56868e7016a59bea45131905aa95855",
                    operation="INSERT",
                    pgid="pgtrigger_insert_insert_28c15",
                    table="cells_photo",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="photo",
            trigger=pgtrigger.compiler.Trigger(
                name="update_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "cells_photoevent" ("created_at", "created_by_id", "file_id", "id", "inspection_id", "media_type", "name", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "thumbnail_id", "view") VALUES (NEW."created_at", NEW."created_by_id", NEW."file_id", NEW."id", NEW."inspection_id", NEW."media_type", NEW."name", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'update\', NEW."id", NEW."thumbnail_id", NEW."view"); RETURN NULL;',
                    hash="46139d8624166fc85309e71c1226aafa0782eea8",
                    operation="UPDATE",
                    pgid="pgtrigger_update_update_49b5c",
                    table="cells_photo",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="photo",
            trigger=pgtrigger.compiler.Trigger(
                name="delete_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "cells_photoevent" ("created_at", "created_by_id", "file_id", "id", "inspection_id", "media_type", "name", "pgh_context", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "thumbnail_id", "view") VALUES (OLD."created_at", OLD."created_by_id", OLD."file_id", OLD."id", OLD."inspection_id", OLD."media_type", OLD."name", COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_metadata\', TRUE), \'\'), NULL)::JSONB, COALESCE(NULLIF(CURRENT_SETTING(\'pghistory.context_id\', TRUE), \'\'), NULL)::UUID, NOW(), \'delete\', OLD."id", OLD."thumbnail_id", OLD."view"); RETURN NULL;',
                    hash="cd411b7895300497c2c351d9c42eefb03afbe34f",
                    operation="DELETE",
                    pgid="pgtrigger_delete_delete_7f524",
                    table="cells_photo",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="photo",
            trigger=pgtrigger.compiler.Trigger(
                name="never_erased",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="bd472ba158adbebe31d9417f7af697aeb37f8285",
                    operation="DELETE",
                    pgid="pgtrigger_never_erased_e41a8",
                    table="cells_photo",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="photoevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1da88213028f91ac9ed6521e3125d441e32d69df",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_9f493",
                    table="cells_photoevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]

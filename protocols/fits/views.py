from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from cells.models import Cell
from cyclerdata.metrics.fitting import quantities
from cyclerdata.metrics.fitting.spectrum_results import fit_spectrum
from lims.pages.export import export
from lims.pages.views import ActionPage, DetailPage
from protocols.fits import figures, forms, tables
from protocols.fits.ages import Ages
from protocols.fits.exports import export_model, model_rows
from protocols.fits.models import choice_for
from protocols.fits.operations import choose_circuit
from protocols.fits.reading import MODELS, SPECTRA, Fits, PulseTest, Spectrum
from protocols.rpt.models import StoredResult


def spectrum_of(result: StoredResult) -> Spectrum:
    for one in Fits.beside(result, Q(conditions__spectrum=result.conditions.get("spectrum", 0))).spectra:
        if one.measured.pk == result.pk:
            return one
    raise Http404


def pulse_tests_of(result: StoredResult) -> tuple[PulseTest, list[PulseTest]]:
    """The one whose model this is, and all models of its RPT or run, without their pulses."""
    tests = Fits.beside(result, Q(conditions__block=result.conditions.get("block", 0))).pulse_tests
    models = MODELS.filter(rpt=result.rpt_id, run=result.run_id, cell=result.cell_id)
    age = Ages([result.cell]).of(result)
    for one in tests:
        if one.result and one.result.pk == result.pk:
            return one, [PulseTest(age, result=model) for model in models]
    raise Http404


class CellFits(DetailPage):
    model = Cell
    template_name = "fits/cell.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        cell, fits = self.record, Fits(self.record)
        if kind := request.GET.get("export"):
            if request.GET.get("table") == "models":
                return export(model_rows(cell, fits.pulse_tests), f"{cell} models", kind)
            return export(fits.rows(), f"{cell} fits", kind)
        context = self.get_context_data(
            cell=cell,
            fits=fits,
            choice=choice_for(cell),
            spectrum_figures=list(figures.of_spectra(fits.spectra)),
            model_figures=list(figures.of_models(fits.pulse_tests)),
        )
        return self.render_to_response(context)


class SpectrumPage(DetailPage):
    """`?circuit=` tries another circuit, and stores nothing."""

    queryset = SPECTRA
    template_name = "fits/spectrum.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        spectrum, form = spectrum_of(self.record), forms.TrialForm(self.request.GET, user=self.user)
        results: dict[str, Any] = dict(spectrum.results)
        if trial := form.cleaned_data["circuit"] if form.is_valid() else ():
            results = {one.quantity: one for one in fit_spectrum(self.record.curve, trial)}
        residual, times = (
            results.get(one.quantity) for one in (quantities.CIRCUIT_RMS, quantities.RELAXATION)
        )
        curves: list[Any] = [one.curve if one else {} for one in (spectrum.check, residual, times)]
        shown = (quantities.OHMIC, quantities.ALL_ARCS, quantities.CIRCUIT_RMS)
        own = [
            (method, one)
            for method in (*quantities.OF_SPECTRA, shown[-1])
            if (one := results.get(method.quantity))
        ]
        return super().get_context_data(
            cell=self.record.cell,
            spectrum=spectrum,
            form=form,
            trial="-".join(trial),
            headlines=[pair for pair in own if pair[0] in shown],
            reasons={one.reason: method.label for method, one in reversed(own) if one.reason},
            parameters=list(tables.parameters_of(residual)) if residual else [],
            figures=list(figures.of_spectrum(self.record.curve, *curves)),
            **context,
        )


class ModelPage(DetailPage):
    """`?pulse=` picks the pulse that is drawn; by default, the one nearest to half charge."""

    queryset = MODELS
    template_name = "fits/model.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        (test, others), cell = pulse_tests_of(self.record), self.record.cell
        if kind := request.GET.get("export"):
            return export_model(cell, test, others, kind)
        pulse = min(
            test.pulses,
            key=lambda one: (
                str(one.conditions["pulse"]) != request.GET.get("pulse"),
                one.conditions["direction"] != "discharge",
                abs(one.conditions.get("soc_percent", 50) - 50),
            ),
        )
        context = self.get_context_data(
            cell=cell,
            test=test,
            table=tables.pulse_table(test.pulses),
            figures=list(figures.of_models([test])),
            pulse=pulse,
            pulse_figure=figures.pulse_figure(pulse),
            checks=[(one, figures.check_figure(one)) for one in test.checks],
        )
        return self.render_to_response(context)


class ChooseCircuit(ActionPage):
    model = Cell
    form_class = forms.CircuitForm
    title = "Choose the circuit for the spectra of {record}"
    explanation = (
        "All of its spectra are fitted again, so that their values can be compared over SOC and age."
    )

    def get_initial(self) -> dict[str, Any]:
        choice = choice_for(self.record)
        return {"circuit": self.request.GET.get("circuit", choice.circuit if choice else "")}

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        if values["for_type"] and not self.record.cell_type.changeable_by(self.user):
            raise ValidationError({"for_type": "Only a manager can choose for all cells of a type."})
        choose_circuit(self.user, self.record, **values)
        messages.success(self.request, "Saved. The spectra are being fitted again.")
        return redirect("cell-fits", self.record.pk)

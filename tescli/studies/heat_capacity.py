"""A material's c(T) from a heat-flux test on a slab, by the four methods of Pomianowski (2013)."""

import math
from collections.abc import Mapping

import numpy as np

from tescli import units
from tescli.arrays import Floats
from tescli.case.base import Case
from tescli.case.load import variant
from tescli.case.studies import HeatCapacityTest
from tescli.datafiles.peaks import integral
from tescli.errors import InputError
from tescli.kinds.kind import Sample
from tescli.kinds.registry import kind_named
from tescli.simulation.driver import Progress
from tescli.simulation.identified import HeatCapacityFigures
from tescli.studies.fit import fit_summary, solve
from tescli.studies.measured import Comparison, compare, for_comparison
from tescli.studies.outcome import Study
from tescli.summaries import FitSummary

_LEAST_SPECIFIC_HEAT = 50.0
_MOST_SEGMENTS = 400


def identified_overrides(case: Case, table: Mapping[str, object]) -> dict[str, object]:
    """The overrides that make the case's sample of the material in this table."""
    return {"materials.identified": dict(table), **kind_named(case.kind).sample_keys("identified")}


def _sample_of(case: Case) -> Sample:
    sample = kind_named(case.kind).sample(case)
    if sample is None:
        raise InputError(
            f"{case.source.path}: fit.heat_capacity: needs a plane slab of one layer, the sample"
        )
    return sample


class _Test:
    """The slab, and c(T) as one value for each segment between `edges`."""

    def __init__(self, case: Case, test: HeatCapacityTest) -> None:
        self.place = f"{case.source.path}: fit.heat_capacity"
        self.case, self.bound, self.sample = case, test.upper_bound, _sample_of(case)
        self.material = self.sample.material
        result, self.comparisons = compare(for_comparison(case))
        self.fluxes = [c for c in self.comparisons if c.measurement.dimension == units.HEAT_FLUX]
        if not self.fluxes:
            raise InputError(f'{self.place}: needs a measurement with quantity = "outer_heat_flux"')
        mean = result.tables["timeseries"]["mean_temperature_c"]
        self.middle = float(mean.min() + mean.max()) / 2
        first = math.floor(mean.min() / test.segment + 0.25)
        last = math.ceil(mean.max() / test.segment - 0.25)
        if not 2 <= last - first <= _MOST_SEGMENTS:
            spanned = f"the test spans {last - first} segments"
            raise InputError(
                f"{self.place}: {spanned}; choose a segment that gives 2 to {_MOST_SEGMENTS}"
            )
        self.edges = test.segment * np.arange(first, last + 1.0)

    def overrides(self, points: list[list[float]]) -> dict[str, object]:
        return identified_overrides(self.case, {**self.material_table(), "specific_heat": points})

    def material_table(self) -> dict[str, float]:
        return {
            "density": self.material.density,
            "conductivity": self.material.conductivity_at(self.middle),
        }

    def stepped(self, heats: Floats) -> dict[str, object]:
        temperatures = np.column_stack([self.edges[:-1], self.edges[1:] - 1e-7]).ravel()
        return self.overrides(np.column_stack([temperatures, np.repeat(heats, 2)]).tolist())

    def segment_means(self, case: Case) -> Floats:
        material = _sample_of(case).material
        return np.diff(material.enthalpy(self.edges)) / np.diff(self.edges)

    def heat_at(self, share: Floats) -> Floats:
        """c for a share of its range, on a log scale, as base and peak may lie decades apart."""
        return np.asarray(_LEAST_SPECIFIC_HEAT * (self.bound / _LEAST_SPECIFIC_HEAT) ** share)

    def share_of(self, heat: Floats) -> Floats:
        return np.log(heat / _LEAST_SPECIFIC_HEAT) / math.log(self.bound / _LEAST_SPECIFIC_HEAT)

    def simple(self, sensors: list[Comparison]) -> Floats:
        """Heat taken in, over the rise of the sensors' mean temperature."""
        times = self.fluxes[0].times
        flux = sum(np.interp(times, c.times, c.measured) for c in self.fluxes)
        is_two_sided = self.sample.is_driven_on_both_faces
        flux = np.asarray(flux) * (2 if is_two_sided and len(self.fluxes) == 1 else 1)
        heat = integral(times, flux)
        mean = np.mean([np.interp(times, c.times, c.measured) for c in sensors], axis=0)
        order = np.argsort(mean, kind="stable")
        edges = np.clip(self.edges, mean.min(), mean.max())
        enthalpy = np.interp(edges, mean[order], heat[order]) / (
            self.material.density * self.sample.thickness
        )
        covered = np.diff(edges) > 0.2 * np.diff(self.edges)
        if not covered.any():
            raise InputError(f"{self.place}: the sensors' temperature hardly changes; check them")
        slopes = np.diff(enthalpy)[covered] / np.diff(edges)[covered]
        heats = np.interp(self.edges[:-1], self.edges[:-1][covered], slopes)
        return np.asarray(np.maximum(heats, _LEAST_SPECIFIC_HEAT))

    def triangle(self, shares: Floats) -> dict[str, object]:
        """A triangle on a flat base. The shares give base, peak, and its top, start and end."""
        base, peak = self.heat_at(shares[:2])
        low, high = self.edges[[0, -1]]
        top = low + (high - low) * shares[2]
        corners = [top - (top - low) * shares[3] - 1e-3, top, top + (high - top) * shares[4] + 1e-3]
        temperatures = np.interp(np.linspace(0, 2, 65), [0, 1, 2], corners)
        return self.overrides(
            np.column_stack(
                [temperatures, np.interp(temperatures, corners, [base, peak, base])]
            ).tolist()
        )


def identify(
    case: Case, options: HeatCapacityTest, progress: Progress | None = None
) -> Study[FitSummary]:
    test = _Test(case, options)
    sensors = [c for c in test.comparisons if c.measurement.dimension == units.TEMPERATURE]
    heats, warnings = test.segment_means(case), list[str]()
    if options.method == "simple":
        if not sensors:
            raise InputError(f"{test.place}: the simple method needs a measured temperature inside")
        heats = test.simple(sensors)
    elif options.method != "theoretical":
        # The inverse solution also gives the triangle its start, away from false minima.
        start = np.clip(test.share_of(heats), 0, 1)
        solution = solve([case], lambda shares: test.stepped(test.heat_at(shares)), start, progress)
        heats, warnings = test.heat_at(solution.shares), solution.warnings
        if solution.shares.max() > 1 - 1e-3:
            warnings.append("c reaches its upper bound; raise fit.heat_capacity.upper_bound")
    if options.method == "numerical-simple":
        levels = test.share_of(np.array([np.percentile(heats, 20), heats.max()]))
        start = np.array([*levels, (heats.argmax() + 0.5) / len(heats), 0.5, 0.5])
        shares = solve([case], test.triangle, start, progress).shares
        heats = test.segment_means(variant(case, test.triangle(shares)))

    _, after = compare(variant(for_comparison(case), test.stepped(heats)))
    before, labelled = ([(case.name, c) for c in found] for found in (test.comparisons, after))
    enthalpy = np.concatenate([[0.0], np.cumsum(heats * np.diff(test.edges))])
    middles = (test.edges[1:] + test.edges[:-1]) / 2
    study = fit_summary([case], before, labelled, warnings, {})
    study.summary["heat_capacity"] = HeatCapacityFigures.of(
        options.method, test.edges, heats
    ).values()
    study.summary["material"] = test.material_table()
    study.tables["heat_capacity"] = {"temperature_c": middles, "specific_heat_j_kgk": heats}
    study.tables["curve"] = {"temperature [°C]": test.edges, "enthalpy [J/kg]": enthalpy}
    return study

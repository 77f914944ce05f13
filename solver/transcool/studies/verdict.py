"""How far a finished fit may be trusted: the errors of its values, and each reason not to take one as known."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from transcool.case import wall_of
from transcool.coupling import domains_of
from transcool.interface import Array
from transcool.io.measurements import Data
from transcool.properties.choice import coolant_model
from transcool.properties.curves import values_of
from transcool.studies.calibration import Calibration
from transcool.studies.inference import Linearised, Mask
from transcool.studies.model import value_of

_UNDETERMINED = 0.5
"""The deviation of a coordinate from which on two of them span a factor e either way."""
_TOGETHER = 0.95
"""The correlation from which on two values are said to go together."""
_INSEPARABLE = 1e3
"""The inflation of a variance from which on a value rests on differences that no model is good for."""
_LEAST_INERTIA = 0.075
"""Of the pressure drop. A smaller share is within what a slightly wrong temperature or a slipping gas bends."""
_CREEPING = 0.03
"""G √K_D / μ. Below it, a bend in the curve is seldom inertia's: GKN's curves then miss their catalogue twentyfold."""
_LEAST_TREND = 0.02
"""Of the span, as a root mean square. Smoothed or very exact data show smaller ones, which do no harm."""
_GROSS_MISS = 0.2
"""Of the span, as a root mean square. No instrument scatters so, while a few rows are too few to show a trend."""


class Verdict:
    """Its deviations are those of the unknowns' coordinates."""

    def __init__(self, calibration: Calibration, data: Data) -> None:
        self._calibration = calibration
        self._keys = [unknown.key for unknown in calibration.unknowns]
        self.findings: list[str] = []
        self.doubts: dict[str, str] = {}
        """For each key whose value is not known, the first reason."""
        self.errors = calibration.deviations.copy()
        """Of the measurements' misfits; NaN where nothing tells."""
        fitted = calibration.linearised
        widening = self._judge_scatter(fitted)
        widened = Linearised(fitted.residuals / widening, fitted.jacobian / widening[:, None])
        missed = set(self._judge_misses(fitted))
        self._judge_trends(fitted, data)
        self._judge_search()
        self._judge_values(widened, missed)
        self.correlations = widened.correlations
        # A misfit of the model does not average out, as scatter does.
        self.deviations = widened.deviations * (np.sqrt(len(widening)) if self._has_trend else 1)

    def _doubt(self, keys: list[str], reason: str, finding: str) -> None:
        self.findings.append(finding)
        self.doubts = dict.fromkeys(keys, reason) | self.doubts

    def _informed_by(self, rows: Mask) -> list[str]:
        """The keys whose values rest on these measurements for more than a tenth."""
        fitted = self._calibration.linearised
        variances = (fitted.jacobian @ fitted.covariance) ** 2
        rests = variances[rows].sum(axis=0) > 0.1 * variances.sum(axis=0)
        return [key for key, does in zip(self._keys, rests, strict=True) if does]

    def _judge_scatter(self, fitted: Linearised) -> Array:
        """The factor on each measurement's deviation with which the values' errors can be believed."""
        measurements = self._calibration.measurements
        widening = np.ones(len(self.errors))
        for kind, rows in measurements.groups(stated=False):
            widening[rows] = fitted.widening(rows)
            if fitted.scatter(rows) is None:
                self.errors[rows] = np.nan
                finding = f"No measurement of {kind} is left over to show its scatter; add some, or state its --error"
                self._doubt(self._informed_by(rows), "too few measurements", finding)
        for kind, rows in measurements.groups(stated=True):
            if fitted.exceeds_errors(rows) and (scatter := fitted.scatter(rows)):
                widening[rows] = scatter
                self.findings.append(
                    f"The residuals of {kind} are {scatter:.3g} times the stated errors: those are too small, or the "
                    "model lacks something" + ". The values' errors are widened by that factor" * bool(self._keys)
                )
        return widening

    def _judge_misses(self, fitted: Linearised) -> Iterator[str]:
        """All keys, if the model is nowhere near some measurements."""
        calibration = self._calibration
        shares = fitted.residuals * calibration.deviations / calibration.spans
        names = np.where(np.isnan(calibration.measurements.stated), calibration.measurements.names, "")
        for name in filter(None, dict.fromkeys(names.tolist())):
            if (miss := float(np.sqrt(np.mean(shares[names == name] ** 2)))) > _GROSS_MISS:
                finding = (
                    f"The model does not fit: it misses {name} by {miss:.0%} of the signal. Check that each column's "
                    "header has its unit, as in `TC1 [°C]`, and that it names the right sensor"
                )
                self._doubt(self._keys, "the model does not fit", finding)
                yield from self._keys

    def _judge_trends(self, fitted: Linearised, data: Data) -> None:
        calibration = self._calibration
        measurements = calibration.measurements
        self._has_trend = False
        for name in dict.fromkeys(measurements.names.tolist()):
            rows = measurements.names == name
            variables = {key: values[measurements.rows[rows]] for key, values in _variables(data)}
            trend = fitted.trend(rows, variables | {"its computed value": calibration.computed[rows]})
            if trend is None:
                continue
            size = float(np.sqrt(np.mean((trend.part * (calibration.deviations / calibration.spans)[rows]) ** 2)))
            is_within_errors = np.isfinite(measurements.stated[rows]).all() and np.mean(trend.part**2) < 1
            if size > _LEAST_TREND and not is_within_errors:
                self._has_trend = True
                self._doubt(
                    self._informed_by(measurements.kinds == measurements.kinds[rows][0]),
                    "the model does not fit",
                    f"The model does not fit: the residuals of {name} show a trend of {size:.0%} with "
                    f"{trend.variable}, which it lacks. Look at fit.png, and vary or mend what may cause that",
                )

    def _judge_search(self) -> None:
        calibration = self._calibration
        at = calibration.trial.coordinates
        for index in np.flatnonzero(~calibration.free() & self._has_effect()):
            unknown = calibration.unknowns[index]
            is_low = at[index] - calibration.low[index] < calibration.high[index] - at[index]
            bound = f"lower bound, {unknown.low:.4g}" if is_low else f"upper bound, {unknown.high:.4g}"
            finding = f"{unknown.key} sits on its {bound}, and the data ask for a value beyond it"
            self._doubt([unknown.key], "on its bound", finding)
        if calibration.gain() > max(1, 0.01 * np.sum(calibration.linearised.residuals**2)):
            cause = f"Some trials were not solved. {calibration.failures[-1]}" if calibration.failures else ""
            finding = f"The fit has stopped short of the best values; try another start. {cause}".strip()
            self._doubt(self._keys, "not converged", finding)

    def _has_effect(self) -> Mask:
        return self._effects() > 10 * self._calibration.precision

    def _effects(self) -> Array:
        """The largest share by which a measurement follows each coordinate."""
        calibration = self._calibration
        return np.abs(calibration.slopes / calibration.spans[:, None]).max(axis=0)

    def _judge_inertia(self) -> Iterator[str]:
        """The Forchheimer coefficients that these flows cannot show."""
        if (self._calibration.measurements.kinds == "the probes").all():
            return
        for key, effect in zip(self._keys, self._effects(), strict=True):
            if not key.endswith(".forchheimer"):
                continue
            reynolds = _pore_reynolds_number(self._calibration, key.replace("forchheimer", "permeability"))
            if effect < _LEAST_INERTIA:
                evidence = f"it is at most {effect:.1%}"
            elif reynolds < _CREEPING:
                evidence = (
                    f"the flow creeps, at a Reynolds number G √K/μ of at most {reynolds:.2g}, so something else may "
                    "bend the curve"
                )
            else:
                continue
            finding = f"Inertia is too small a share of the pressure drop to trust {key}: {evidence}. Test higher flows"
            self._doubt([key], "too little inertia", finding)
            yield key

    def _judge_values(self, widened: Linearised, missed: set[str]) -> None:
        is_vague = widened.deviations > _UNDETERMINED
        explained = missed | set(self._judge_inertia())
        is_tied = (widened.inflations > _INSEPARABLE) & self._has_effect()
        for one, other in combinations(np.flatnonzero(self._has_effect()), 2):
            correlation = widened.correlations[one, other]
            pair = f"{self._keys[one]} and {self._keys[other]} go together (correlation {correlation:+.3f})"
            lost = [self._keys[index] for index in (one, other) if is_vague[index] or is_tied[index]]
            if abs(correlation) > _TOGETHER and len(lost) == 2:
                finding = f"{pair}, and cannot be told apart; fix one of them, or add another kind of test"
                explained.update(lost)
                self._doubt(lost, "cannot be told apart", finding)
            elif abs(correlation) > _TOGETHER:
                combination = "ratio" if correlation > 0 else "product"
                self.findings.append(f"{pair}: the data fix a {combination} of the two better than either")
        for key, is_lost in zip(self._keys, is_vague | is_tied | ~self._has_effect(), strict=True):
            if is_lost and key not in explained:
                finding = f"The data do not determine {key}; fix it, or add a test that depends on it"
                self._doubt([key], "not determined", finding)


def _pore_reynolds_number(calibration: Calibration, permeability_key: str) -> float:
    """The largest of any test, with its coolant as supplied."""
    wall = domains_of(calibration.result).wall
    assert wall is not None
    permeability = max(values_of(value_of(calibration.result.case, permeability_key)))
    numbers = []
    for experiment, outcome in zip(calibration.experiments, calibration.trial.outcomes, strict=True):
        tested = wall_of(experiment.model.case)
        state = coolant_model(tested.coolant).state(*np.array([[tested.coolant_temperature], [outcome.gas_pressure]]))
        mass_flow = max([outcome.mass_flow, *(row.mass_flow for row in outcome.rows)])
        numbers.append(mass_flow / wall.open_area * permeability**0.5 / state.viscosity[0])
    return float(max(numbers))


def _variables(data: Data) -> Iterator[tuple[str, Array]]:
    """The columns of numbers that say how the tests differ."""
    if data.time is not None:
        yield "time", data.time
    yield from data.loads.items()
    for key, cells in data.settings.items():
        if all(isinstance(cell, float) for cell in cells):
            yield key, np.array(cells)

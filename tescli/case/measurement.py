"""The [[measurement]] table: readings to set against a column of the time series."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from tescli import units
from tescli.case import quantities
from tescli.case.quantities import Instant, Quantity
from tescli.case.schema import Context, Label, Problem
from tescli.case.signal_forms import TraceFile
from tescli.errors import InputError
from tescli.figures import Figure

if TYPE_CHECKING:
    from tescli.datafiles.tables import Trace

_POSSIBLE = {
    quantity.dimension: quantity
    for quantity in (
        quantities.TEMPERATURE,
        quantities.HEAT_FLUX,
        quantities.MASS_FLOW,
        Quantity(units.FRACTION, -0.2, 1.2),
        Quantity(units.POWER, -1e11, 1e11),
        Quantity(units.PRESSURE, -1e9, 1e9),
    )
}


class Measurement(TraceFile):
    """Readings that `tes validate` and `tes fit` compare with the run."""

    quantity: Label
    """A probe's name, or a column of the results without its unit, such as `outlet_temperature` or
    `outer_heat_flux`."""
    tolerance: Any = None
    """The RMS error that passes. A fit weighs each measurement by it. Default: 3 K, or for other
    quantities 5 % of the largest reading."""
    window: tuple[Instant, Instant] | None = None
    """The two times between which readings count. Default: The whole run."""
    _trace: "Trace" = PrivateAttr()
    _figure: Figure = PrivateAttr()
    _allowed_error: float | None = PrivateAttr(None)

    @property
    def trace(self) -> "Trace":
        return self._trace

    @property
    def figure(self) -> Figure:
        """The column that was measured."""
        return self._figure

    @property
    def dimension(self) -> units.Dimension:
        return self._figure.dimension or units.NUMBER

    @property
    def allowed_error(self) -> float | None:
        """`tolerance` in SI."""
        return self._allowed_error

    def problems(self) -> Iterator[Problem]:
        if self.window and self.window[0] >= self.window[1]:
            yield ("window",), "ends before it starts; give the earlier time first"

    def read_as(self, figure: Figure, context: Context) -> list[Problem]:
        """Read the file and the tolerance in the column's dimension, which only the case knows."""
        self._figure, problems = figure, list[Problem]()
        try:
            if self.tolerance is not None:
                difference = Quantity(self.dimension.of_difference, 1e-12, 1e18)
                self._allowed_error = difference.parse(self.tolerance)
        except InputError as error:
            problems.append((("tolerance",), str(error)))
        try:
            possible = _POSSIBLE.get(self.dimension, Quantity(self.dimension, -1e18, 1e18))
            self._trace = self.read(possible, context)
        except InputError as error:
            problems += [((), problem) for problem in error.problems]
        return problems

"""What a study returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from tescli.arrays import Columns
from tescli.studies.checkpoint import Checkpoint
from tescli.summaries import Summary, Values

if TYPE_CHECKING:
    import pandas

_Summary = TypeVar("_Summary", bound=Summary, covariant=True)


@dataclass(eq=False)
class Study(Generic[_Summary]):
    summary: _Summary = field(repr=False)  # what `--json` prints
    tables: dict[str, Columns] = field(default_factory=dict, repr=False)
    checkpoint: Checkpoint | None = field(default=None, repr=False)  # to discard once saved

    @property
    def best(self) -> Values | None:
        """The figures of the best candidate, if the study chose one."""
        return cast(Values | None, self.summary.get("best"))

    @property
    def candidates(self) -> "pandas.DataFrame":
        """The feasible candidates, or the samples, one to a row."""
        import pandas

        return pandas.DataFrame(self.summary.get("candidates"))

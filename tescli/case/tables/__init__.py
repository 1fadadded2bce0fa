"""The one reader of traces, measurements, fluid tables and DSC curves."""

from tescli.case.tables.reading import read_table
from tescli.case.tables.table import Table
from tescli.case.tables.trace import Trace, read_trace

__all__ = ["Table", "Trace", "read_table", "read_trace"]

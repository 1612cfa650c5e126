"""Stage 2: find the table in a grid: its rows, its header, and which way round it is.

``finding`` picks the span of rows that holds the table, and ``shaping`` makes a ``Table`` of it.
Its steps are ``date_columns``, ``rows`` (with ``summaries``), ``header``, ``widths`` and, where the
series run along the rows, ``turning``. Then ``blocks`` chooses among tables side by side, and
``other_lines`` says what was left out.
"""

from .finding import choose_table
from .shaping import shape_table
from .summaries import SUMMARY
from .table import Table

__all__ = ["SUMMARY", "Table", "choose_table", "shape_table"]

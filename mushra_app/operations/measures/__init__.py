"""The objective measures. Each is a module here with a `MEASURE`, or comes from an installed plug-in.

The flags, the console's form, the scores table, the cache key and training's features follow from these
entries. `mushra --help` reads them, so a measure imports NumPy and the like inside its `compute` function.
"""

from mushra_app.operations.measures.entry import (
    DB,
    POINTS,
    Column,
    Measure,
    MeasureInput,
    MeasureResult,
    Requirement,
)
from mushra_app.operations.measures.registry import (
    ENTRY_POINT_GROUP,
    all_columns,
    all_measures,
    default_measures,
    main_columns,
    measure_named,
    measure_of,
    plugin_problems,
)

__all__ = [
    "DB",
    "ENTRY_POINT_GROUP",
    "POINTS",
    "Column",
    "Measure",
    "MeasureInput",
    "MeasureResult",
    "Requirement",
    "all_columns",
    "all_measures",
    "default_measures",
    "main_columns",
    "measure_named",
    "measure_of",
    "plugin_problems",
]

"""Calling one measure, and checking that it returned what its entry declares."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real

from mushra_app.operations.measures import Measure, MeasureInput, MeasureResult
from sepmetrics.errors import MeasureError


def results_of(measure: Measure, given: MeasureInput) -> list[MeasureResult]:
    """One for each estimate, with plain floats in the columns' order. A failure costs no other measure."""
    try:
        results = _from_plugin(measure, given) if measure.plugin else measure.compute(given)
        if not isinstance(results, Sequence) or len(results) != len(given.estimates):
            raise _defect(measure, "did not return a list with one result for each estimate")
        return [_checked(measure, result) for result in results]
    except MeasureError as error:  # Such as a clip too short for this measure only.
        return [MeasureResult(failure=str(error) or "It gave no reason.")] * len(given.estimates)


def results_together(measure: Measure, inputs: Sequence[MeasureInput]) -> list[list[MeasureResult]]:
    """As `results_of`, for items with the same sources. If sharing the work fails, each is tried alone."""
    if len(inputs) > 1 and measure.compute_together and not measure.plugin:
        with suppress(MeasureError):
            return [[_checked(measure, each) for each in item] for item in measure.compute_together(inputs)]
    return [results_of(measure, given) for given in inputs]


def _from_plugin(measure: Measure, given: MeasureInput) -> Sequence[MeasureResult]:
    """A plug-in gets copies, so that changing a sound in place cannot change another measure's values."""
    copies = replace(
        given,
        target=given.target.copy(),
        others=[sound.copy() for sound in given.others],
        estimates=[sound.copy() for sound in given.estimates],
        museval_sources=None,
    )
    try:
        return measure.compute(copies)
    except (MeasureError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise _defect(measure, f"raised {type(error).__name__} ({error})") from error


def _checked(measure: Measure, result: object) -> MeasureResult:
    if not isinstance(result, MeasureResult) or not isinstance(result.values, Mapping):
        raise _defect(measure, "returned something other than a MeasureResult with values by column")
    values = result.values
    columns = {column.name: column for column in measure.columns if not column.mapped}
    if extra := [str(name) for name in values if name not in columns]:
        raise _defect(measure, f"returned {', '.join(extra)}, but its columns are {', '.join(columns)}")
    missing = [name for name, column in columns.items() if name not in values and not column.optional]
    if missing and not result.failure:
        raise _defect(measure, f"returned no value for {', '.join(missing)}")
    if wrong := [name for name, value in values.items() if not isinstance(value, Real)]:
        raise _defect(measure, f"returned something other than a number for {', '.join(wrong)}")
    if not isinstance(result.notes, list | tuple) or not all(isinstance(note, str) for note in result.notes):
        raise _defect(measure, "returned notes that are not a list of sentences")
    return replace(result, values={name: float(values[name]) for name in columns if name in values})


def _defect(measure: Measure, what: str) -> MeasureError:
    source = f"The plug-in {measure.plugin}" if measure.plugin else "Its code"
    return MeasureError(f"{source} {what}. Tell its authors, or leave {measure.name} out of `--measures`.")

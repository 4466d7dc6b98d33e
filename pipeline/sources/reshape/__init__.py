"""Any table, from a file or a query, made into one with a header for each of our columns."""

from contextlib import ExitStack

from pipeline.errors import GridhealthError
from pipeline.sources.mapping import hints
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.refusal import refusal
from pipeline.sources.reshape import (
    captions,
    context,
    filters,
    flags,
    long_form,
    pivot,
    transpose,
    unpivot,
)
from pipeline.sources.table import Table


def reshape(
    table: Table, matcher: Matcher, timezone: str, cleanup: ExitStack
) -> tuple[Table, Matcher]:
    """The table, and a matcher whose options name its headers one by one, with no patterns."""
    if causes := hints.unknown_names(matcher.dataset, matcher.options):
        raise refusal(*causes)
    table = transpose.upright(table, matcher)
    if not matcher.options.headers and (row := captions.data_for_a_header(table, matcher)):
        raise refusal(hints.no_header_row(row))
    table = captions.as_columns(table, matcher)
    # What quarantine exports has been through these steps already.
    if not table.is_quarantine_export:
        table = filters.filtered(table, matcher.options)
    table, matcher = context.resolve(table, matcher, timezone)
    if not table.is_quarantine_export:
        timezone = matcher.options.timezone or timezone
        if shape := long_form.recognise(table, matcher):
            table = flags.applied(table, matcher, [shape.value], shape.is_historian)
            table = pivot.widen(table, shape, matcher, timezone, cleanup)
    table, matcher = unpivot.spell_out(table, matcher)
    return (table if table.is_pivoted else flags.applied(table, matcher)), matcher


def fits_once_reshaped(table: Table, matcher: Matcher) -> bool:
    try:
        with ExitStack() as cleanup:
            # Its zone does not decide whether it fits.
            table, matcher = reshape(table, matcher.with_options(timezone="UTC"), "UTC", cleanup)
    except GridhealthError:
        return False
    return matcher.fits(table.headers)

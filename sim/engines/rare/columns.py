"""The columns that both engines add to the kernel's tallies, counted from the end of those."""

# About the time until a cycle ends or first fails; then a column for each source of that failure.
SPAN, SPAN_SQUARED, FAILED_SPAN, FAILED_CYCLES, FIRST_CAUSES = range(5)

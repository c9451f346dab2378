"""The long run, from regenerative cycles or from windows after a warm-up.

experiment.py, designs.py         the experiment, and its two kinds of replication. Begin here
window_length.py                  choosing how long the windows are
window_checks.py, warm_up.py      checking that they have forgotten the start
sums.py, measures.py, goals.py    the sums of a batch's tallies, the estimates from them, and when these will do
"""

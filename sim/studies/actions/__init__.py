"""Things that one can do to a system, ranked by what they gain.

changes.py   the actions that a system's description suggests
ranking.py   `ranked_actions`: their gains, with most of the work spent on those that may be among the best
"""

from sim.studies.actions.ranking import Action, Ranking, ranked_actions

__all__ = ["Action", "Ranking", "ranked_actions"]

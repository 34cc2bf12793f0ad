"""The verdict on a plan, worded once for the command line, the dashboard and the Python API.

`plan.py` judges a scenario's result, and `comparison.py` any two timetables in the same words.
"""

from models.verdict.comparison import Side, compared_verdict
from models.verdict.estimates import WEATHERS, Estimate, estimates
from models.verdict.plan import VERDICT_TABLES, Verdict, verdict

__all__ = [
    "VERDICT_TABLES",
    "WEATHERS",
    "Estimate",
    "Side",
    "Verdict",
    "compared_verdict",
    "estimates",
    "verdict",
]

"""Infrastructure, trains and the rules that a timetable must keep.

Start with `network.py` for the railway as arrays, and `events.py` for its events. Each rule is
stated twice: in `activities/` for the solvers, and in `rules.py`, `controls.py` and `habits.py` for
the checker, which shares no code with them. `validation.py` refuses inputs that cannot be planned,
and `completion.py` fills in what they leave out.
"""

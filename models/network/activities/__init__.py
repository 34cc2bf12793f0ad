"""The event-activity network that every solver reads. Each rule is stated here once.

Start with `event_network.py`. A kind of activity is one function in `rules.py`, `controls.py` or
`habits.py`; `family.py` says what it returns. `occupations.py` has the station tracks.
"""

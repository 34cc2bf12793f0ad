"""The one way from a format's dated trips to a scenario.

A reader describes its files as a `Source` (`source.py`) and calls `import_source` (`period.py`).
That makes stations of the stops (`stations.py`) and trains of a day's trips (`service.py`),
chooses a day and a period where the user did not, and infers what the source leaves out.
"""

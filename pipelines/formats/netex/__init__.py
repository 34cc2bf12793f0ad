"""NeTEx timetables, in the Nordic and European profiles. Start at `reader`.

Objects refer to each other across files and in any order. So one pass collects them in compact
form (`calendars`, `places`, `lines`, `links`, `patterns`, `journeys`), and `trips` then resolves
the references.
"""

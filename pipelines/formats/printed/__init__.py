"""The timetable as people read it on paper: netgraph, station clock, book and summary.

Start at `edition.py`, which holds one timetable with its names. Each document is a function of an
`Edition`. Drawings are SVG, pages are HTML that needs no other file.
"""

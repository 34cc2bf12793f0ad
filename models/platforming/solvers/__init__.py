"""The solvers of platforming problems.

Start at `station.platform_station`, which combines the local `search` with the set `packing` model.
`feedback` shifts the timetable for the trains that still have no platform, and `final_choice`
judges the shifts. `obstructions` tells the solver of possessions why trains do not fit.
"""

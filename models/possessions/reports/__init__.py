"""What follows from an adjusted timetable: platforms, buses, and the effect on passengers.

Start at `changes`, which tells what happens to each train and why.
"""

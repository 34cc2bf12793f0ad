"""Timetables adjusted for maintenance possessions, after Van Aken, Bešinović and Goverde (2017).

Start at `stage.adjust_timetables`. It hands each plan to `adjustment.Adjuster`, which builds the
`problem`, runs the `solvers`, finds `platforms` and writes the `reports`. The `checks` judge the
result on their own. `windows` decides which works to do together. See docs/methods/possessions.md.
"""

-- One row per figure of a timetable, the published timetable's first.
SELECT scenario, timetable, kpi, value, unit
FROM measures
ORDER BY scenario, timetable <> 'published', timetable <> 'optimised', timetable, kpi

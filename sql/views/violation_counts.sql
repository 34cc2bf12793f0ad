-- One row per timetable and rule that it breaks.
SELECT scenario, timetable, rule, count(*) AS violations, max(shortfall_s) AS worst_shortfall_s
FROM violations
GROUP BY ALL
ORDER BY ALL

-- No two stages report the same figure of the same timetable.
SELECT format('{} of {} is reported by {}.', kpi, timetable, string_agg(stage, ' and ')) AS fault
FROM measures
WHERE scenario = $scenario
GROUP BY timetable, kpi
HAVING count(*) > 1

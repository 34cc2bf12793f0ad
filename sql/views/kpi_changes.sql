-- One row per figure that both the published and the optimised timetable have.
SELECT
    scenario,
    kpi,
    published.unit,
    published.value AS published,
    optimised.value AS optimised,
    optimised.value - published.value AS change,
    100 * (optimised.value - published.value) / nullif(abs(published.value), 0) AS change_percent
FROM measures AS published
JOIN measures AS optimised USING (scenario, kpi)
WHERE published.timetable = 'published' AND optimised.timetable = 'optimised'
ORDER BY scenario, kpi

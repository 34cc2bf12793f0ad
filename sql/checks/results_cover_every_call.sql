-- The timetable and the platform assignments hold each call of the network exactly once.
WITH calls AS (
    SELECT train_id, sequence, station_id FROM network_calls WHERE scenario = $scenario
),
expected AS (
    SELECT unnest(['timetable', 'platform_assignments']) AS result, * FROM calls
),
found AS (
    SELECT 'timetable', train_id, sequence, station_id
    FROM timetable WHERE scenario = $scenario
    UNION ALL
    SELECT 'platform_assignments', train_id, sequence, station_id
    FROM platform_assignments WHERE scenario = $scenario
)
SELECT format('{} and the network differ in call {} of {}.', result, sequence, train_id) AS fault
FROM ((FROM expected EXCEPT ALL FROM found) UNION (FROM found EXCEPT ALL FROM expected))

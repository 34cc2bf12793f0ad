-- Each call of an adjusted timetable is a call of the timetable, and is not earlier than there.
SELECT format('Plan {} invents or advances call {} of {}.', plan, sequence, train_id) AS fault
FROM adjusted_timetable AS adjusted
LEFT JOIN timetable AS planned USING (scenario, train_id, sequence, station_id)
WHERE scenario = $scenario AND (
    planned.train_id IS NULL
    OR adjusted.arrival_s < planned.arrival_s
    OR adjusted.departure_s < planned.departure_s
)

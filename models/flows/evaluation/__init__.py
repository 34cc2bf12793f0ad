"""What a timetable costs its passengers, part by part."""

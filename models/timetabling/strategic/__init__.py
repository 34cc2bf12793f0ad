"""Strategic passenger-oriented timetabling (SPOT), after Polinder and den Dulk."""

"""Lower bounds on the objective, by OD pair, after den Dulk."""

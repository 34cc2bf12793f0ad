"""The Monte Carlo simulation of delays: a second opinion on the objective's formula."""

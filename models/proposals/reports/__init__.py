"""Proposals in words and as tables, and the scenario that results from accepting them."""

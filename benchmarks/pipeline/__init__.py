"""Benchmarks of whole runs: `python -m benchmarks.pipeline DATA [NAME...]`."""

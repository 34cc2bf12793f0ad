"""The DuckDB warehouse: its format, its partitions, its views and their publication."""

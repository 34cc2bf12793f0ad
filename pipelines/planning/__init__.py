"""Planning a scenario: what is stale is computed, checked, stored and then published."""

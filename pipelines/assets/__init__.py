"""The stages of planning and their checks, a module for each area."""

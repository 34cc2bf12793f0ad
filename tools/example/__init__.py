"""Makes the bundled example: `python -m tools.example`. Only the place names are real."""

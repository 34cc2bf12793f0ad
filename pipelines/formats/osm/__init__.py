"""Station layouts and track counts, derived from OpenStreetMap.

Start at `layouts.py`. An extract (`extract`) becomes a track graph (`tracks`) with stations on it
(`stations`). A station gets its platform tracks (`platforms`), then its open lines and routes
(`throats`), which are matched to the scenario's neighbours (`neighbours`).
"""

"""The pages, each a script that `app.py` lists, and the larger views that they share."""

"""The railway model in the terms of the search core."""

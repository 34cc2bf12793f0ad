"""The JSON of the Netzgrafik-Editor, read and written."""

"""The workspace: its folders, its settings and its scenarios."""

"""Plotly figures from plain frames. Nothing here knows of Streamlit or of the workspace."""

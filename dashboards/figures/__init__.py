"""The charts of results, without Streamlit, for the pages and for the Python API."""

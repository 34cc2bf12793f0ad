"""The railway: its tables and mathematics. No Dagster, Streamlit, files or connections."""

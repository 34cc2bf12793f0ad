"""The Streamlit dashboard. It reads published results, and computes no plans."""

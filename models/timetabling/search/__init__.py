"""The compiled search core, which serves the railway model, PESP and PESP with rerouting."""

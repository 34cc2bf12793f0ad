"""The public Python API of railtakt."""

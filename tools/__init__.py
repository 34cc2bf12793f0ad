"""Tools for those who develop railtakt. They are not installed with it."""

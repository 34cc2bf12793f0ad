"""What the command line and the Python API share: each verb's work, and its report as lines.

Lines may hold terminal styles, which `click.echo` and `click.unstyle` remove.
"""

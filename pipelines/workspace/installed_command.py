"""Runs another package's command: `python -m pipelines.workspace.installed_command NAME ...`.

A command's name is public where its module is not. Its script may not be on the PATH, or be that
of another Python, so it is found among this one's entry points.
"""

import sys
from importlib.metadata import entry_points

if __name__ == "__main__":
    del sys.argv[0]
    sys.exit(entry_points(group="console_scripts")[sys.argv[0]].load()())

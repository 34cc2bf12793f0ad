"""The list of packages, which pyproject.toml cannot both discover and add to."""

from setuptools import find_packages, setup

CODE = find_packages(include=["railtakt*", "models*", "pipelines*", "dashboards*"])
RESOURCES = {"pipelines.sql": "sql", "pipelines.data": "data"}

setup(packages=[*CODE, *RESOURCES], package_dir=RESOURCES)

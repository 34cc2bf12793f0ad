"""Views, data checks and migrations, shipped as resources of `pipelines`."""

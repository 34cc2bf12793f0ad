"""The bundled example, shipped as a resource of `pipelines`."""

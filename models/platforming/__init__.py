"""Platforms and routes for every call."""

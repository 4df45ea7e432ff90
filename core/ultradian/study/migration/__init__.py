"""Bring a folder of an earlier release up to date."""

"""A file for each named format. `registry.py` lists them."""

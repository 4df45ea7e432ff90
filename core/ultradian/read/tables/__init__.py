"""Rows of cells -> columns with roles -> stages. Nothing here knows a vendor."""

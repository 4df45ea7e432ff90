"""Hypnogram -> periods, cycles and split candidates. Pure: no files, no signal."""

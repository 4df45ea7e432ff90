"""Sequences and timed events -> a hypnogram on a grid of epochs."""

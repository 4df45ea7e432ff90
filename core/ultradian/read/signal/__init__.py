"""Recordings: EDF, the formats that MNE reads, and which channels to analyse."""

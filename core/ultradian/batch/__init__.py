"""Many nights: naming them, running them, resuming, and the cohort tables."""

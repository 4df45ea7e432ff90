"""The output folder: which night is which, reviews, records and cohort tables."""

"""Define the rows of the tables, which the files, the study and the app all use."""

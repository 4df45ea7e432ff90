"""Read the tables that have a row for each night or person, and give each night its row."""

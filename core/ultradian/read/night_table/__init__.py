"""The table that has a row for each night or each person: --nights, or a BIDS participants.tsv."""

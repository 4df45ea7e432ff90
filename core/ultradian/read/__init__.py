"""Files -> stages and signals; finding nights and pairing their files."""

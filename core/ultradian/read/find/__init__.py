"""Files and folders -> nights."""

"""Results -> tables, arrays, the figure and the exports."""

"""Screens: each turns keys into changes of state, and shows the result."""

"""The terminal front ends of ultradian. Nothing here is public API."""

import os

# ultradian divides the cores itself. This has to be said before numpy loads.
for _library in ("OPENBLAS", "MKL", "OMP"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")

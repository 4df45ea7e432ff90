"""The terminal front ends of ultradian. Nothing here is public API."""

import gc
import os

# At the default of 700, imports and every table's rows set off collections that find nothing.
gc.set_threshold(50_000)

# ultradian divides the cores itself. This has to be said before numpy loads.
for _library in ("OPENBLAS", "MKL", "OMP"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")

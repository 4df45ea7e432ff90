"""The terminal front ends of ultradian. Nothing here is public API."""

import gc
import os
import sys

# At the default of 700, imports and every table's rows set off collections that find nothing.
gc.set_threshold(50_000)

# Threads in numpy need the interpreter often and briefly; by default each time costs them 5 ms.
sys.setswitchinterval(0.0003)

# ultradian divides the cores itself. This has to be said before numpy loads.
for _library in ("OPENBLAS", "MKL", "OMP"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")

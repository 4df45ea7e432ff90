"""The `ultradian` command's entry. It tunes the interpreter before anything heavy is imported."""

import atexit
import gc
import os
import sys

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000  # at Python's 700, imports set off many that find nothing
_THREAD_SWITCH_SECONDS = 0.0003  # numpy's threads need the interpreter often; 5 ms stalls them


def main(argv: list[str] | None = None) -> int:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    for library in ("OPENBLAS", "MKL", "OMP"):  # ultradian divides the cores itself
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    os.environ.setdefault("TEXTUAL_FPS", "120")  # at 60, a key may wait 17 ms for its frame
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a terminal may lack µ, or a file name's letters
            stream.reconfigure(errors="backslashreplace")
    try:
        from ultradian_tui.command import run_command

        return run_command(argv)
    except KeyboardInterrupt:
        print("ultradian: interrupted. Run the same command to go on.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    finally:
        atexit.register(gc.freeze)  # spares the exit a last collection over every module

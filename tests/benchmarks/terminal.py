"""Times the real app on a 200x50 pseudo-terminal, from a key going in to its frame coming out."""

import fcntl
import math
import os
import pty
import select
import shutil
import statistics
import struct
import subprocess
import termios
import time
from pathlib import Path

QUIET_SECONDS = 0.04  # a pause this long ends a frame; the chart follows later by design


class Terminal:
    def __init__(self, command):
        self.port, other_end = pty.openpty()
        fcntl.ioctl(other_end, termios.TIOCSWINSZ, struct.pack("HHHH", 50, 200, 0, 0))
        environment = {**os.environ, "TERM": "xterm-256color", "LANG": "C.UTF-8"}
        self.began = time.perf_counter()
        self.process = subprocess.Popen(
            command, stdin=other_end, stdout=other_end, stderr=other_end, env=environment
        )
        os.close(other_end)

    def read(self, seconds):
        return (
            os.read(self.port, 1 << 20) if select.select([self.port], [], [], seconds)[0] else b""
        )

    def wait_for(self, text):
        seen = b""
        while text.encode() not in seen:
            if not (more := self.read(30)):
                raise TimeoutError(text)
            seen = seen[-200:] + more
        return time.perf_counter() - self.began

    def settle(self, seconds):
        until = time.perf_counter() + seconds
        while (left := until - time.perf_counter()) > 0:
            self.read(left)

    def press(self, key, shows):
        """Milliseconds until the last byte of the frame that shows a text, and its size."""
        began = time.perf_counter()
        os.write(self.port, key.encode())
        frame, ended = b"", began
        while more := self.read(QUIET_SECONDS if shows.encode() in frame else 5):
            if shows.encode() in frame and b"reading " in more:
                break  # the survey's progress, which comes by itself five times a second
            frame, ended = frame + more, time.perf_counter()
        if shows.encode() not in frame:
            raise TimeoutError(shows)
        return 1000 * (ended - began), len(frame)

    def peak_mib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.port)


def report_keys(terminal, name, keys, shows, pause, target):
    frames = []
    for key in keys:
        frames.append(terminal.press(key, shows))
        terminal.settle(pause)
    times = sorted(ms for ms, _ in frames)
    print(
        f"  {name:22}median {statistics.median(times):5.1f} ms,"
        f" 90% {times[math.ceil(0.9 * len(times)) - 1]:5.1f} ms,"
        f" {statistics.median(size for _, size in frames) / 1000:5.1f} kB  (target {target} ms)"
    )


def report_app(ultradian, folder):
    recordings = folder / "recordings"
    shutil.rmtree(recordings, ignore_errors=True)
    recordings.mkdir()
    for number in range(30):
        (recordings / f"recording{number:02}.edf").symlink_to(
            folder / ("reference.edf", "other.edf")[number % 2]
        )
    for title, paths in (("30", [recordings]), ("5,030", [recordings, folder / "5000"])):
        shutil.rmtree(folder / "app", ignore_errors=True)
        terminal = Terminal([ultradian, *paths, "-o", folder / "app"])
        try:
            times = [terminal.wait_for(text) for text in ("Looking for", "NREMP", "0Hz")]
            print(f"App, {title} nights: first frame {times[0]:.2f} s (target 1 s), ", end="")
            print(f"hypnogram {times[1]:.2f} s, spectrogram {times[2]:.2f} s")
            terminal.settle(1.5)
            report_keys(terminal, "cursor", "l" * 30, "epoch", 0.15, 30)
            report_keys(terminal, "zoom", "++--" * 10, "▀", 0.15, 30)
            terminal.press("\r", "µV")
            terminal.settle(0.5)
            report_keys(terminal, "signal, next epoch", "l" * 30, "epoch", 0.05, 30)
            terminal.press("\r", "0Hz")
            terminal.press("s", "epoch")
            terminal.settle(0.5)
            report_keys(terminal, "split, saved to disk", " " * 40, "epoch", 0.15, 30)
            report_keys(terminal, "prefetched night", "n" * 20, "night ", 1.0, 100)
            report_keys(terminal, "accept and next", "y" * 20, "night ", 1.5, 100)
            print(f"  peak memory {terminal.peak_mib():.0f} MiB")
        finally:
            terminal.close()

"""Running Python on a real pseudo-terminal, and reading its screen."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"
# The last line says whether rich was imported.
FRTB = """
import sys
from frtb_spark.cli import console
console()
sys.stdout.flush()
print("rich" in sys.modules)
"""
_SETTINGS = ("COLUMNS", "LINES", "NO_COLOR", "FORCE_COLOR", "COLORTERM", "PYTHONIOENCODING")


@dataclass
class Session:
    status: int
    written: str  # all that the terminal received, with its escape codes
    piped: str | None

    @property
    def lines(self):
        """What stays on the screen, with long lines left whole."""
        screen, row = [""], 0
        for token in re.findall(r"\x1b\[[0-9;?]*[A-Za-z]|.|\n", self.written):
            if token == "\n":
                row += 1
                screen += [""] * (row + 1 - len(screen))
            elif token == "\x1b[1A":
                row -= 1
            elif token == "\x1b[2K":
                screen[row] = ""
            elif token[0] not in "\r\x1b":
                screen[row] += token
        return "\n".join(line.rstrip() for line in screen).rstrip("\n").split("\n")

    @property
    def cursor_is_visible(self):
        return self.written.rfind(HIDE_CURSOR) <= self.written.rfind(SHOW_CURSOR)


def on_terminal(script, *arguments, width=200, pipe_stdout=False, signal_at=None, **environment):
    """Run a script to its end. `signal_at` is a text to wait for, and the signal to send it then."""
    screen, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("HHHH", 40, width, 0, 0))
    inherited = {name: value for name, value in os.environ.items() if name not in _SETTINGS}
    with subprocess.Popen(
        [sys.executable, "-c", script, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE if pipe_stdout else device,
        stderr=device,
        cwd=ROOT,
        env=inherited | {"TERM": "xterm-256color", "PYTHONUTF8": "1"} | environment,
    ) as process:
        os.close(device)
        written = b""
        try:
            while chunk := _read(screen):
                written += chunk
                if signal_at and signal_at[0].encode() in written:
                    process.send_signal(signal_at[1])
                    signal_at = None
            piped = process.communicate(timeout=60)[0]
        finally:
            os.close(screen)
            process.kill()
    return Session(process.returncode, written.decode(), piped.decode() if pipe_stdout else None)


def _read(screen):
    assert select.select([screen], [], [], 120)[0], "the script has hung"
    try:
        return os.read(screen, 65536)
    except OSError:  # Linux's way to say that the other end is closed
        return b""

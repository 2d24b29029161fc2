"""An export that never ends, and starts a process of its own."""

import os
import subprocess
import sys
import time

from harmonizers.io.progress import note, track


def export(job, folder):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    note(f"{os.getpid()} {helper.pid}")
    for number in track(range(5), "Counting", 5):
        time.sleep(600 if number == 2 else 0)

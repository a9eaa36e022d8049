"""JupyterLab that stops when its standard input closes, so that a killed test run leaves no server behind."""

import os
import signal
import threading

from jupyterlab.labapp import main


def stop_at_end_of_input() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)


threading.Thread(target=stop_at_end_of_input, daemon=True).start()
main()

"""Runs a command, and prints its output, wall time, processor time and peak memory as JSON."""

import json
import resource
import subprocess
import sys
import time

started = time.perf_counter()
output = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout
seconds = time.perf_counter() - started
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
processor = usage.ru_utime + usage.ru_stime
print(json.dumps({"seconds": seconds, "processorSeconds": processor, "peakBytes": peak, "output": output}))

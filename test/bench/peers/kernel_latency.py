"""Times a kernel's start and its round trips, as a Jupyter client sees them: kernel_latency.py KERNEL"""

import json
import subprocess
import sys
import time

from jupyter_client.blocking import BlockingKernelClient
from jupyter_client.manager import KernelManager

ROUND_TRIPS = 300


def add(client: BlockingKernelClient) -> None:
    results = []
    client.execute_interactive(
        "1 + 1", timeout=60, output_hook=lambda message: results.append(message["content"])
    )
    if [result["data"]["text/plain"] for result in results if "data" in result] != ["2"]:
        sys.exit(f"1 + 1 gave {results}")


started = time.perf_counter()
manager = KernelManager(kernel_name=sys.argv[1])
manager.start_kernel(stderr=subprocess.DEVNULL)
client = manager.blocking_client()
client.start_channels()
# Not wait_for_ready, which ends by waiting a fifth of a second for nothing.
while True:
    client.kernel_info(reply=True, timeout=60)
    if client.iopub_channel.socket.poll(20):
        break
add(client)
start = time.perf_counter() - started
trips = []
for _ in range(ROUND_TRIPS):
    started = time.perf_counter()
    add(client)
    trips.append(time.perf_counter() - started)
client.stop_channels()
manager.shutdown_kernel(now=True)
print(json.dumps({"start": start, "trips": trips}))

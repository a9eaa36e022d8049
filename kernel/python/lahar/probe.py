"""Prints as JSON what only Jupyter's own code knows of an installation. `lahar doctor` judges it."""

import importlib.metadata
import json
import os
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from typing import Any

EXTENSION = "@lahar/labextension"
PATIENCE = 60


def version_of(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


def other_jupyter() -> str | None:
    """The JupyterLab that a shell would start, if it belongs to another environment."""
    found = shutil.which("jupyter-lab")
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    ours = [os.path.realpath(sysconfig.get_path("scripts", scheme)) for scheme in schemes]
    return found if found and os.path.dirname(os.path.realpath(found)) not in ours else None


def extension() -> dict[str, Any] | None:
    from jupyter_core.paths import jupyter_path
    from jupyterlab_server.config import get_federated_extensions, get_page_config

    folders = jupyter_path("labextensions")
    found = get_federated_extensions(folders).get(EXTENSION)
    if not found:
        return None
    disabled = get_page_config(folders).get("disabledExtensions", [])
    return {
        "directory": found["ext_path"],
        "version": found["version"],
        "disabled": [name for name in disabled if name.split(":")[0] == EXTENSION],
    }


def kernel() -> dict[str, Any] | None:
    """Starts the kernel as Jupyter would, and has it add two numbers."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import KernelManager

    facts: dict[str, Any] = {"directory": KernelSpecManager().find_kernel_specs().get("lahar")}
    if not facts["directory"]:
        return None
    # Windows cannot remove the folder until the kernel's last process has left it.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log,
    ):
        manager = KernelManager(kernel_name="lahar", connection_file=os.path.join(folder, "kernel.json"))
        client = None
        try:
            manager.start_kernel(cwd=folder, stdout=log, stderr=log)
            client = manager.blocking_client()
            client.start_channels()
            client.wait_for_ready(timeout=PATIENCE)
            info = client.kernel_info(reply=True, timeout=PATIENCE)["content"]
            reply = client.execute("1 + 1", reply=True, timeout=PATIENCE)["content"]
            facts.update(version=info["implementation_version"], error=reply.get("evalue"))
        except (OSError, RuntimeError) as error:
            log.seek(0)
            facts["error"] = log.read().strip()[:1000] or str(error)
        finally:
            if client:
                client.stop_channels()
            if manager.has_kernel:
                manager.shutdown_kernel()
    return facts


def if_installed(probe: Callable[[], Any]) -> Any:
    try:
        return probe()
    except ImportError:
        return None


if __name__ == "__main__":
    installation = {
        "python": {"executable": sys.executable, "version": sys.version.split()[0]},
        "jupyterlab": version_of("jupyterlab"),
        "dask": version_of("distributed"),
        "otherJupyter": other_jupyter(),
        "extension": if_installed(extension),
        "kernel": if_installed(kernel),
    }
    print(json.dumps(installation))

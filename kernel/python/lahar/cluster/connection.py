"""Reaches a scheduler, or says in a user's words why it cannot."""

import os
from contextlib import AsyncExitStack
from typing import Any

CONNECT_SECONDS = 5
TLS_SETTINGS = {
    "tls_ca_file": "DASK_DISTRIBUTED__COMM__TLS__CA_FILE",
    "tls_client_cert": "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT",
    "tls_client_key": "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY",
}


class RefusalError(Exception):
    """Its arguments are a message and a hint."""


def check_address(address: str) -> None:
    from distributed.comm import get_address_host_port

    try:
        host, _ = get_address_host_port(address)
    except ValueError:
        host = ""
    if not host:
        hint = "Give one such as tcp://scheduler:8786 or tls://scheduler:8786, or 'local'."
        raise RefusalError(f"'{address}' is not the address of a Dask scheduler.", hint)


def check_certificates(address: str) -> None:
    from distributed import Security

    security = Security()
    for setting, variable in TLS_SETTINGS.items():
        value = getattr(security, setting)
        # The key may be in the certificate's file, and a value of several lines is the PEM text itself.
        if not value and setting != "tls_client_key":
            hint = f"Set {', '.join(TLS_SETTINGS.values())}."
            raise RefusalError(f"{address} needs a certificate, and Dask's configuration has none.", hint)
        if value and "\n" not in value and not os.path.isfile(value):
            hint = f"Dask's configuration names it, as {variable} does."
            raise RefusalError(f"The TLS file '{os.path.abspath(value)}' does not exist.", hint)


async def connect(address: str, workers: int, stack: AsyncExitStack) -> Any:
    """Gives a client, which lasts as long as `stack`. The address `local` starts that many workers."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise RefusalError("Dask is not installed.", 'Run: pip install "lahar[dask]"') from None
    target: Any = address
    if address == "local":
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            asynchronous=True,
        )
        target = await stack.enter_async_context(cluster)
    else:
        check_address(address)
    if address.startswith("tls://"):
        check_certificates(address)
    try:
        return await stack.enter_async_context(Client(target, asynchronous=True, timeout=CONNECT_SECONDS))
    except Exception as error:
        cause = str(error.__cause__ or error).split(": ")[-1].rstrip(".") or "it does not answer"
        tls = "the certificates" if address.startswith("tls://") else "whether it needs tls://"
        hint = f"Check the address, that 'dask scheduler' is running there, and {tls}."
        raise RefusalError(f"Cannot reach the Dask scheduler at {address}: {cause}.", hint) from None

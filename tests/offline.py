"""Keeps the tests off the network. They may still use servers of their own, on loopback."""

import ipaddress
import os

DOWNLOADS = "DISC_JAX_TEST_DOWNLOADS"


def may_download():
    return bool(os.environ.get(DOWNLOADS))


def refuse_other_hosts(event, arguments):
    """An audit hook, which sees a name looked up or a connection made before either happens."""
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if not (_is_local(host) or may_download()):
        raise OSError(f"The tests reach {host} only if {DOWNLOADS} is set")


def _is_local(host):
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host in (None, "", "localhost")
    return address.is_loopback or address.is_unspecified

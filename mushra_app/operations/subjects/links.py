"""The addresses that subjects are given, and who can reach them."""

import ipaddress
import socket
from urllib.parse import urlsplit

from mushra_app.storage.models import Study

_VIRTUAL_ADAPTERS = ("docker", "br-", "veth", "virbr", "vmnet", "vboxnet", "vmware", "virtualbox", "bridge")


def study_link(base_url: str, study: Study, token: str | None = None) -> str:
    return f"{base_url}/s/{study.key}/" + (f"join/{token}/" if token else "")


def is_local(url: str) -> bool:
    """Whether the address means, to every computer, that computer itself."""
    host = urlsplit(url).hostname or ""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def network_addresses() -> list[str]:
    """This computer's IPv4 addresses that others may reach, the likeliest on a lab's network first."""
    import psutil

    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.lower().startswith(_VIRTUAL_ADAPTERS), not each.address.startswith("192.168."), each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET and not each.address.startswith(("127.", "169.254."))
    ]
    return [address for *_, address in sorted(found)]

"""The tests depend on neither the network nor the clock."""

import sys

import pytest

from tests import offline


def test_only_loopback_is_reached_unless_downloads_are_asked_for(monkeypatch):
    """`sys.audit` announces an event, and opens no socket."""
    monkeypatch.delenv(offline.DOWNLOADS, raising=False)
    elsewhere = [("socket.connect", None, ("192.0.2.1", 80)), ("socket.getaddrinfo", "a.invalid")]
    for event in elsewhere:
        with pytest.raises(OSError, match=offline.DOWNLOADS):
            sys.audit(*event)
    sys.audit("socket.connect", None, ("127.0.0.1", 80))
    monkeypatch.setenv(offline.DOWNLOADS, "1")
    for event in elsewhere:
        sys.audit(*event)


@pytest.mark.parametrize("content", [b"\x1f\x8b packed at noon"])
def test_the_bytes_of_a_file_are_no_part_of_a_tests_name(content, request):
    assert request.node.name.endswith("[content]")

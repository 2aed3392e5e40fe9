"""Send beats as OSC messages, over UDP."""

import re
import socket
from typing import TYPE_CHECKING

from tempokit.cli.output import print_message
from tempokit.errors import UsageError, reason

if TYPE_CHECKING:
    from tempokit import Beat

ADDRESS = "/tempokit/beat"


class OscSender:
    """A receiver that is not there, or a network that is down, stops nothing."""

    def __init__(self, target: str) -> None:
        try:
            from pythonosc.udp_client import SimpleUDPClient
        except ImportError:
            raise UsageError("--osc needs python-osc: pip install python-osc") from None
        self._target, self._is_failing = target, False
        self._client = SimpleUDPClient(*_resolved(target), allow_broadcast=True)

    def send(self, beat: "Beat") -> None:
        try:
            self._client.send_message(ADDRESS, [beat.number, beat.meter, beat.bpm, beat.confidence])
            self._is_failing = False
        except OSError as error:
            if not self._is_failing:
                print_message(f"{self._target}: warning: cannot send beats: {reason(error)}")
            self._is_failing = True


def _resolved(target: str) -> tuple[str, int]:
    """Once, so that no beat waits for a name server. Most receivers listen to IPv4 alone."""
    match = re.fullmatch(r"(?:\[(.+)\]|([^:]+)):([0-9]{1,5})", target)
    if not match or not 0 < int(match[3]) < 2**16:
        raise UsageError(f"--osc needs a host and a port, such as 127.0.0.1:9000, not {target!r}")
    try:
        found = socket.getaddrinfo(match[1] or match[2], None, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise UsageError(f"the host cannot be found ({reason(error)})", target) from None
    return str(min(found, key=lambda each: each[0] != socket.AF_INET)[4][0]), int(match[3])

"""Running a script with the real LSL, in a network namespace that has loopback alone."""

import os
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

_CONFIG = """\
[multicast]
ResolveScope = machine
[ports]
IPv6 = disable
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -3
"""
_OUTER = "BRAINWARD_OUTER_NETWORK"
_SET_FLAGS, _UP = 0x8914, 0x1


@cache
def unshare():
    """The command that makes a namespace, and else why none can be made."""
    if not shutil.which("unshare"):
        return None, "LSL is tried only in a network namespace, and there is no unshare"
    for options in ("-n", "-rn"):
        # With its own processes too, so that whatever a script starts ends with it.
        command = ["unshare", options, "--pid", "--kill-child", "--mount-proc"]
        tried = subprocess.run([*command, "true"], capture_output=True, text=True)
        if not tried.returncode:
            return command, ""
    return None, f"LSL is tried only in a network namespace: {tried.stderr.strip()}"


def run(script, *arguments, **options):
    """The script must call `enter` before any LSL."""
    command, reason = unshare()
    assert command, reason
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder, "lsl_api.cfg")).write_text(_CONFIG)
        # -P keeps the stand-in for pylsl off its path.
        words = [*command, sys.executable, "-P", script, *arguments]
        env = os.environ | {"LSLAPICFG": str(config), _OUTER: _namespace()}
        return subprocess.run(list(map(str, words)), env=env, **options)


def inside():
    return _OUTER in os.environ and os.environ[_OUTER] != _namespace()


def enter():
    """Bring loopback up, and give the real pylsl."""
    import fcntl

    assert inside(), "LSL must not run outside its namespace"
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    import pylsl

    return pylsl


def outlet(name, labels, sfreq):
    """An amplifier's, in microvolts."""
    lsl = enter()
    info = lsl.StreamInfo(name, "EEG", len(labels), sfreq, lsl.cf_float32, "")
    info.set_channel_labels(list(labels))
    info.set_channel_units("microvolts")
    return lsl.StreamOutlet(info, max_buffered=10)


def inlet(name):
    lsl = enter()
    (found,) = lsl.resolve_byprop("name", name, timeout=60)
    opened = lsl.StreamInlet(found, 10, recover=False, as_numpy=True)
    opened.open_stream(30)
    return opened


def brainward(*words):
    """Start a command."""
    assert inside()
    code = "import sys; from brainward.app.cli.main import main; sys.exit(main())"
    return subprocess.Popen([sys.executable, "-P", "-c", code, *map(str, words)])


def _namespace():
    return str(Path("/proc/self/ns/net").readlink())

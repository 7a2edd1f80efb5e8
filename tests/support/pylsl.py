"""Stands before the real pylsl on the tests' path, so that no test can reach a network.

The real one runs only through `loopback.py`. A `Sender` plays an amplifier.
"""

import queue
import time
from types import SimpleNamespace
from uuid import uuid4
from xml.sax.saxutils import escape

import numpy as np

proc_clocksync = cf_float32 = 1
util = SimpleNamespace(LostError=ConnectionError, TimeoutError=TimeoutError)

senders, outlets, calls = [], [], []


def forget(monkeypatch):
    """As in a new process."""
    for kept in (senders, outlets, calls):
        kept.clear()
    monkeypatch.setattr("brainward.core.live.lsl._network", None)


class Sender:
    def __init__(self, name, labels, sfreq=250, units="microvolts", types="EEG", host="here"):
        units, types = ([v] * len(labels) if isinstance(v, str) else v for v in (units, types))
        channels = "".join(
            f"<channel><label>{escape(label)}</label><unit>{unit}</unit><type>{type}</type></channel>"
            for label, unit, type in zip(labels, units, types, strict=True)
        )
        self.xml = (
            f"<info><name>{name}</name><hostname>{host}</hostname>"
            f"<nominal_srate>{sfreq}</nominal_srate><channel_count>{len(labels)}</channel_count>"
            f"<desc><channels>{channels}</channels></desc></info>"
        )
        uid = uuid4().hex
        self.name, self.hostname, self.uid = lambda: name, lambda: host, lambda: uid
        self.sfreq, self.waiting = sfreq, queue.Queue()
        senders.append(self)

    def as_xml(self):
        return self.xml

    def send(self, data, start_s, sizes=(25,)):
        """Queue (channels, samples) in chunks whose sizes go round."""
        stamps_s = 1000 + start_s + np.arange(data.shape[1]) / self.sfreq
        cuts = np.cumsum(np.resize(sizes, len(stamps_s)))
        for part in np.split(np.arange(len(stamps_s)), cuts[cuts < len(stamps_s)]):
            self.waiting.put((data[:, part].T, stamps_s[part]))
        return self

    def then(self, action):
        """Once all so far has been read, call `action` in the reader's thread."""
        self.waiting.put(action)

    def die(self):
        senders.remove(self)
        raise util.LostError


def set_config_content(content):
    calls.append(content)


def resolve_streams(wait_s):
    calls.append("resolve")
    time.sleep(0.005)
    return list(senders)


class StreamInlet:
    def __init__(self, sender, buffer_s, **options):
        self._sender = sender

    def info(self, timeout_s):
        return self._sender

    open_stream = time_correction = info

    def pull_chunk(self, timeout_s, most, **options):
        try:
            while callable(found := self._sender.waiting.get(timeout=timeout_s)):
                found()
        except queue.Empty:
            return [], []
        return found


class StreamInfo:
    def __init__(self, name, type, count, sfreq, format, source):
        self.name, self.sfreq, self.labels, self.units = name, sfreq, [], []
        self.set_channel_labels, self.set_channel_units = self.labels.extend, self.units.extend
        self.set_channel_types = list


class StreamOutlet:
    def __init__(self, info, **options):
        self.info, self.samples, self.stamps_s = info, [], []
        outlets.append(self)

    def push_chunk(self, samples, stamps_s):
        self.samples.extend(samples)
        self.stamps_s.extend(stamps_s)

    @property
    def data(self):
        return np.array(self.samples).T

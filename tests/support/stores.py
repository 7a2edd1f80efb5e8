"""Saving and reading reviews, on disks that fail."""

import os
from pathlib import Path

from brainward.core import Mark, open_recording
from brainward.core.review.store import ReviewStore


def beside(path):
    return path.with_name(path.name + ".brainward.json")


def store_of(path):
    return ReviewStore(open_recording(path))


def add(store, *onsets_s):
    return store.save(store.review.with_marks(Mark(onset_s) for onset_s in onsets_s))


def onsets(path):
    return [mark.onset_s for mark in store_of(path).review.marks]


def fail_writes(monkeypatch, folder, number):
    """Writes below a folder stop halfway. Permissions would not stop the root user of a CI."""
    write = Path.write_bytes

    def failing(path, data):
        if folder in path.parents:
            write(path, data[: len(data) // 2])
            raise OSError(number, os.strerror(number))
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", failing)

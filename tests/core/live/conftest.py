import pylsl
import pytest


@pytest.fixture(autouse=True)
def no_streams(monkeypatch):
    pylsl.forget(monkeypatch)

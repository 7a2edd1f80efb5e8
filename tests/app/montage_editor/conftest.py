import pytest
from editing import Technologist


@pytest.fixture
def tech(reader, simulation, monkeypatch):
    """A technologist at an empty editor, on the simulated recording."""
    reader.open(simulation.recording)
    return Technologist(reader, monkeypatch)

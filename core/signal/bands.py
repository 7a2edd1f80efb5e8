"""The frequency bands of clinical EEG. A band holds its lower edge, and not its upper one."""

BANDS_HZ = {
    "delta": (0.5, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
}
ROUTINE_BANDS_HZ = {name: band for name, band in BANDS_HZ.items() if name != "gamma"}
"""Those that trends and the spectrum of a selection give: above them, muscle rules."""

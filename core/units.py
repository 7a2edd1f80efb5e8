"""SI inside the engine; µV, µV/cm², nAm, fT and fT/cm in files, tables and on the screen."""

VOLT = "V"
VOLT_PER_M2 = "V/m²"
AMPERE_METRE = "Am"
TESLA = "T"
TESLA_PER_M = "T/m"

FILTERED_UNITS = (VOLT, TESLA, TESLA_PER_M)
"""Those of signals that filters and baselines apply to, unlike a trigger code or a saturation."""

_SHOWN = {
    VOLT: ("µV", 1e6),
    VOLT_PER_M2: ("µV/cm²", 1e2),
    AMPERE_METRE: ("nAm", 1e9),
    TESLA: ("fT", 1e15),
    TESLA_PER_M: ("fT/cm", 1e13),
}
UNIT_CHOICES = ("µV", "mV", "V", "nV")

# After the usual spellings: µ as DOS, Shift JIS, GBK and twice-encoded UTF-8 leave it, and Russian.
_PREFIXES = {
    1.0: ("",),
    1e-3: ("m", "milli", "м", "ì"),
    1e-6: ("u", "micro", "mikro", "mc", "mk", "mu", "æ", "ƒê", "¦ì", "âu", "î¼", "мк", "ìê"),
    1e-9: ("n", "nano"),
}
# Eight letters is all that EDF keeps.
_VOLTS = {
    (prefix + name)[:8]: volts
    for volts, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for name in (("в",) if "м" in prefix else ("â",) if prefix[:1] == "ì" else ("v", "volt"))
}


def shown_unit(unit: str) -> tuple[str, float]:
    """The unit that people see for an SI unit, and the factor that converts to it."""
    return _SHOWN.get(unit, (unit, 1.0))


def volts_per(unit: str) -> float | None:
    """The size of a voltage unit however it is spelled, or None for any other unit."""
    # Casefolding turns the micro sign into Greek mu.
    spelled = unit.casefold().replace("μ", "u").replace(" ", "").strip("[]().").removesuffix("s")
    return _VOLTS.get(spelled[:8])

"""The atlases and their regions, in the order of the page. A region is a name with -L or -R."""

SIDES = {"L": "left", "R": "right"}

# Desikan and Killiany's gyri by lobe. The central strip is a lobe of its own, as in EEG reports.
LOBES = {
    "frontal": (
        "frontalpole",
        "medialorbitofrontal",
        "lateralorbitofrontal",
        "parsorbitalis",
        "parstriangularis",
        "parsopercularis",
        "rostralmiddlefrontal",
        "caudalmiddlefrontal",
        "superiorfrontal",
    ),
    "central": ("precentral", "paracentral", "postcentral"),
    "temporal": (
        "temporalpole",
        "entorhinal",
        "parahippocampal",
        "fusiform",
        "inferiortemporal",
        "middletemporal",
        "superiortemporal",
        "transversetemporal",
        "bankssts",
    ),
    "parietal": ("supramarginal", "inferiorparietal", "superiorparietal", "precuneus"),
    "occipital": ("lateraloccipital", "cuneus", "pericalcarine", "lingual"),
    "insula": ("insula",),
    "cingulate": (
        "rostralanteriorcingulate",
        "caudalanteriorcingulate",
        "posteriorcingulate",
        "isthmuscingulate",
    ),
}
GYRI = tuple(gyrus for gyri in LOBES.values() for gyrus in gyri)
# What a place is called: as fine as a standard head can tell. `places` cuts off the poles.
SUBLOBES = {
    "frontal pole": ("frontalpole",),
    "orbitofrontal": ("medialorbitofrontal", "lateralorbitofrontal", "parsorbitalis"),
    "lateral frontal": (
        "parstriangularis",
        "parsopercularis",
        "rostralmiddlefrontal",
        "caudalmiddlefrontal",
    ),
    "superior frontal": ("superiorfrontal",),
    "central": LOBES["central"],
    "temporal pole": ("temporalpole",),
    "temporal base": ("entorhinal", "parahippocampal", "fusiform", "inferiortemporal"),
    "lateral temporal": ("middletemporal", "superiortemporal", "transversetemporal"),
    "posterior temporal": ("bankssts",),
    "inferior parietal": ("supramarginal", "inferiorparietal"),
    "superior parietal": ("superiorparietal", "precuneus"),
    "occipital": LOBES["occipital"],
    "insula": LOBES["insula"],
    "cingulate": LOBES["cingulate"],
}
_AREAS = {
    "frontal": (10, 11, 47, 45, 44, 46, 9, 8, 6),
    "central": (4, 3, 1, 2, 43),
    "temporal": (38, 28, 36, 20, 21, 22, 41, 42, 37),
    "parietal": (40, 39, 5, 7),
    "occipital": (19, 18, 17),
    "insula": (13,),
    "cingulate": (25, 32, 24, 23, 31, 30),
}

ATLASES: dict[str, tuple[tuple[str, ...], ...]] = {
    "desikan": tuple(LOBES.values()),
    "lobes": (tuple(LOBES),),
    "brodmann": tuple(tuple(f"BA{number}" for number in areas) for areas in _AREAS.values()),
}


def region_names(atlas: str) -> tuple[str, ...]:
    """Without their sides."""
    return tuple(name for part in ATLASES[atlas] for name in part)


def region_labels(atlas: str) -> tuple[str, ...]:
    """All on the left, then all on the right."""
    return tuple(f"{name}-{side}" for side in SIDES for name in region_names(atlas))

"""The parts of a report that can be left out."""

PARTS = {
    "marks": "Tables of the marks",
    "events": "The technologist's events",
    "pages": "Pinned pages",
    "trends": "Trends of the whole recording",
    "seizures": "Pages and onset of each seizure",
    "examples": "An example of each spike type",
    "averages": "Averages",
    "maps": "Maps and focality",
    "models": "Source models",
    "images": "Cortex and MRI",
    "settings": "How the report was made",
}
"""Notices and doubts about the electrodes are not among them: every figure rests on those."""

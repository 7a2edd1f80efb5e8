"""Write docs/reference/api.md from the docstrings: python tools/api_page.py"""

import ast
import inspect
import re
import textwrap
from pathlib import Path

import brainward.core as core

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "api.md"
MADE_BY_SCRIPTS = ("Filters", "Mark", "Model", "Source", "SourceAnalysis")
# So many functions have these that the page explains them once.
COMMON = ("recording", "review", "progress", "filters", "path", "spikes", "position_m", "anatomy")
# What a page shows is promised for ever, so the other attributes are left out.
ATTRIBUTES = {
    "Artifact": "name times_s",
    "Average": "recording name count epochs times_s left_out noise",
    "MriOverlay": "notices parts",
    "Calipers": "amplitude lowest highest duration_s frequency_hz rhythm_hz",
    "Candidate": "onset_s score size contrast tier",
    "Components": "method operator sensors maps shares waveforms notices",
    "Confidence": "centre_m semi_axes_m radius_m positions_m",
    "Detection": "onset_s score cluster criteria doubt",
    "ElectrodeFault": "kind electrodes spans_s alternative",
    "Fit": "model waveforms residual_variance confidence warnings notes",
    "Focality": "scalp source scalp_curves source_curves times_s p_value p_background "
    "background reading",
    "ImportedMarks": "marks type_names notices",
    "Measurement": "electrode amplitude_v duration_s source warning",
    "Model": "active",
    "Montage": "name title",
    "MovingDipole": "times_s positions_m moments residual_variance",
    "Onset": "window_s side verdict frequency_hz average place confidence notices",
    "Operator": "title matrix labels units channels notices",
    "Outcome": "status figures notices error",
    "Place": "mni_mm name region lobe area",
    "Probe": "cross_talk noise grade focal verdict regions adding waveforms",
    "Qeeg": "times_s regions asymmetry rhythmicity rhythm_hz suppression alpha_delta episodes",
    "Recording": "channels sfreq start duration_s gaps joins_s events notices",
    "Review": "marks types",
    "Scan": "positions_m cross_talk",
    "ShapeFit": "shapes delays_s",
    "Simulation": "recording spikes foci maps blinks_s heartbeats_s",
    "SourceImage": "method time_s mni_mm moments peaks",
    "Spectra": "coefficients frequencies_hz labels units starts_s",
    "Spectrum": "hz density peak_hz bands",
    "SpikeGroup": "marks electrode",
    "TemplateFit": "labels times_s waveforms low high cross_talk regularisation residual_variance",
    "Templates": "regions electrodes weights",
    "Traces": "data times_s sfreq labels units",
    "Trends": "times_s hz power aeeg traces aeeg_traces spikes",
}
_INTERNAL_METHODS = ("Measurement.columns", "Place.columns")
_HEAD = """# Python reference

This page is made from the docstrings by `python tools/api_page.py`. It lists all that
`brainward.core` offers. Values are in SI units, and times are in seconds. Results are made by
functions, and not by scripts. Those with a picture show it in a notebook, and
`save_picture(path)` writes it as `.png`, `.pdf` or `.svg`.

These parameters mean the same everywhere, unless an entry says otherwise:
"""


def parameters(thing):
    return [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]


def documented(thing):
    """The docstring's prose, and what it says of each parameter."""
    prose, _, rest = (inspect.getdoc(thing) or "").partition("Args:")
    entries = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", rest, re.M)
    return " ".join(prose.split()), {name: " ".join(text.split()) for name, text in entries}


def methods(kind):
    """Those of its own that explain their parameters, or that have none and a docstring."""
    own = ((name, f) for name, f in vars(kind).items() if inspect.isfunction(f) and name[0] != "_")
    own = ((n, f) for n, f in own if f"{kind.__name__}.{n}" not in _INTERNAL_METHODS)
    return [(n, f) for n, f in own if documented(f)[1] or (f.__doc__ and not parameters(f))]


def callables():
    """All that a script calls, by name."""
    for name in core.__all__:
        thing = getattr(core, name)
        if not inspect.isclass(thing) or name in MADE_BY_SCRIPTS:
            yield name, thing
        if inspect.isclass(thing):
            yield from ((f"{name}.{method}", function) for method, function in methods(thing))


def _attributes(kind):
    """Fields and properties, each with its docstring if it has one."""
    body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body
    for node, after in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.AnnAssign):
            yield node.target.id, after.value.value if isinstance(after, ast.Expr) else ""
        elif any("property" in ast.unparse(each) for each in getattr(node, "decorator_list", ())):
            yield node.name, ast.get_docstring(node) or ""


def _entry(name, thing, common):
    def shown(parameter):
        plain = isinstance(parameter.default, str | int | float | None)
        default = (
            ""
            if parameter.default is parameter.empty
            else f"={parameter.default!r}"
            if plain
            else "=…"
        )
        return parameter.name + default

    prose, own = documented(thing)
    lines = [f"- `{key}`: {text}" for key, text in own.items() if text != common.get(key)]
    return "\n".join([f"**`{name}({', '.join(map(shown, parameters(thing)))})`** {prose}", *lines])


def api_page():
    said = [entry for _, thing in callables() for entry in documented(thing)[1].items()]
    common = {
        key: max((t for k, t in said if k == key), key=lambda t: said.count((key, t)))
        for key in COMMON
    }
    parts = [_HEAD.strip(), "\n".join(f"- `{key}`: {text}" for key, text in common.items())]
    things = {name: getattr(core, name) for name in core.__all__}
    parts.append("## Functions")
    parts += [_entry(name, f, common) for name, f in things.items() if not inspect.isclass(f)]
    for name, kind in ((name, kind) for name, kind in things.items() if inspect.isclass(kind)):
        parts.append(f"## {name}")
        made = name in MADE_BY_SCRIPTS
        parts.append(_entry(name, kind, common) if made else documented(kind)[0])
        known = dict(_attributes(kind))
        attributes = [
            (n, " ".join(known.get(n, "").split())) for n in ATTRIBUTES.get(name, "").split()
        ]
        if plain := [f"`{attribute}`" for attribute, text in attributes if not text]:
            parts.append(f"It has {', '.join(plain)}.")
        parts.append(
            "\n".join(f"- `{attribute}`: {text}" for attribute, text in attributes if text)
        )
        parts += [
            _entry(f"{name}.{method}", function, common) for method, function in methods(kind)
        ]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(api_page(), encoding="utf-8")

"""The figures of docs/methods/spectra.md and docs/methods/templates.md.

python benchmarks/spectra_and_templates.py [MOTOR.edf TEMPLATE_EGI128.mat]
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

from brainward.core import (
    complex_spectra,
    load_montage,
    load_templates,
    open_recording,
)

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from rhythms import template_scores, tenke_model_1

BANDS = ((8, 12), (13, 30))
SHUFFLES = 500


def phase_differences():
    print("Tenke's Model 1: degrees by which C4 leads P4 (90 at the sources)")
    for depth, radius_m in (("shallow", 0.069), ("deep", 0.056)):
        recording = tenke_model_1(radius_m)
        spectra = complex_spectra(recording)
        for name, m in (("scalp", None), ("average", None), ("csd", 3), ("csd", 4), ("csd", 5)):
            seen = spectra.through(load_montage(name).operator(recording, csd_m=m))
            print(
                f"  {depth:8}{seen.title:28}{seen.phase_deg(10, seed='P4')[seen.index('C4')]:.1f}"
            )


def motor_task(path):
    recording = open_recording(path)
    for first, second in (("T1+T2", "T0"), ("T1", "T2")):
        classes = [complex_spectra(recording, name, up_to_hz=30) for name in (first, second)]
        print(f"Signed r², {first} against {second}: {[len(c.starts_s) for c in classes]} windows")
        for name in ("scalp", "csd", "cortex"):
            operator = load_montage(name).operator(recording)
            one, other = (each.through(operator) for each in classes)
            central = ("precentral-L", "precentral-R") if name == "cortex" else ("C3", "C4")
            for band in BANDS:
                r2 = one.signed_r2(band, against=other)
                shown = (*central, one.labels[np.abs(r2).argmax()])
                values = ", ".join(f"{label} {r2[one.index(label)]:+.3f}" for label in shown)
                p = chance(recording, one, other, band, np.abs(r2).max())
                print(f"  {name:7}{band!s:10}{values} (the largest); p = {p:.2f}")


def chance(recording, one, other, band, largest):
    """How often the largest r² of any trace is reached when whole epochs change class."""
    onsets_s = np.array([event.onset_s for event in recording.events])
    starts_s = np.concatenate([one.starts_s, other.starts_s])
    epochs, members = np.unique(np.searchsorted(onsets_s, starts_s + 0.1), return_inverse=True)
    in_first = np.isin(np.arange(len(epochs)), members[: len(one.starts_s)])
    both = np.concatenate([one.coefficients, other.coefficients], axis=1)[..., one.bins(band)]
    power = (np.abs(both).astype(float) ** 2).sum(axis=2)
    power = (power - power.mean(axis=1, keepdims=True)) / power.std(axis=1, keepdims=True)
    rng, reached = np.random.default_rng(0), 0
    # Windows of an epoch overlap. Exchanging epochs of unlike length would change the classes'
    # sizes, so rest, which gives one window an epoch, is exchanged window by window.
    by_epoch = np.bincount(members).min() > 1
    for _ in range(SHUFFLES):
        labels = (
            rng.permutation(in_first)[members] if by_epoch else rng.permutation(in_first[members])
        )
        r = power @ ((labels - labels.mean()) / labels.std()) / len(labels)
        reached += (r**2).max() >= largest
    return (reached + 1) / (SHUFFLES + 1)


def template_table(path):
    templates = load_templates(path)
    print("Template AUC for V1 + MT and for V2V + V4: the mean of 30 simulations")
    for one_peak, people, snr in product((True, False), (1, 8), (200, 10)):
        scores = [
            template_scores(templates, areas, snr=snr, people=people, one_peak=one_peak).mean()
            for areas in (("V1", "MT"), ("V2V", "V4"))
        ]
        waves = "one peak" if one_peak else "a wave each"
        print(f"  {waves:12}{people} people, SNR {snr:<5}{scores[0]:.3f}  {scores[1]:.3f}")


if __name__ == "__main__":
    data = Path(__file__).parents[2] / "shared" / "data"
    motor, templates = sys.argv[1:] or (
        data / "formats" / "edf" / "test_edf_overlapping_annotations.edf",
        data / "templates" / "template_EGI128.mat",
    )
    phase_differences()
    motor_task(motor)
    template_table(templates)

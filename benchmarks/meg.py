"""The figures of docs/methods/meg.md.

    python benchmarks/meg.py DATA

DATA is the folder of public recordings. All is seeded.
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import meg_cases as cases
import mne
import numpy as np

from brainward.core import SourceAnalysis, open_recording
from brainward.core.meg.helmet import Helmet

COUNT = 40


def head_mm(fit):
    return np.array([[row[f"head_{axis}_mm"] for axis in "xyz"] for row in fit.table()])


def lead_field(data, info):
    helmet = Helmet(open_recording(cases.auditory(data)))
    head_m = cases.tangential_dipoles(info, 200, 0, (0.01, 0.074))[0]
    ours = helmet.lead_field((head_m - cases.sphere_of(info)["r0"]) / helmet.scale)
    theirs = cases.lead_field(info, head_m)
    for kind in ("mag", "grad"):
        own = np.array(info.get_channel_types()) == kind
        errors = np.linalg.norm((ours - theirs)[own], axis=(0, 2))
        errors /= np.linalg.norm(theirs[own], axis=(0, 2))
        print(f"Lead field, {kind}: at worst {100 * errors.max():.2f} % from MNE's")


def simulated(data, info):
    head_m, directions = cases.tangential_dipoles(info, COUNT, 1)
    sphere = cases.sphere_of(info)
    # No head is the sphere that is fitted to it.
    other = mne.make_sphere_model(sphere["r0"] + [0.004, -0.006, 0.007], None, verbose="error")
    for name, head, count in (("same sphere", sphere, None), ("centre 10 mm off", other, 20)):
        fields = cases.fields_of(info, head_m, directions, head) * 3e-7
        errors_mm, single, pairs = [], Counter(), Counter()
        for number, field in enumerate(fields):
            evoked = cases.average(data, info, [field], count=count, seed=number)
            analysis = SourceAnalysis(evoked, cases.WINDOW_S)
            found_mm = head_mm(analysis.fit(dipoles=1))[0]
            errors_mm.append(np.linalg.norm(found_mm - 1e3 * head_m[number]))
            if count:
                single[analysis.probe().grade] += 1
                apart = np.linalg.norm(head_m - head_m[number], axis=1) > 0.04
                second = fields[np.roll(np.flatnonzero(apart), -number)[0]]
                mags = np.array(info.get_channel_types()) == "mag"
                second = second * 0.7 * np.linalg.norm(field[mags]) / np.linalg.norm(second[mags])
                both = cases.average(data, info, [field, second], count=count, seed=number)
                pairs[SourceAnalysis(both, cases.WINDOW_S).probe().grade] += 1
        print(f"{name}: median {np.median(errors_mm):.2f} mm, at worst {max(errors_mm):.2f} mm")
    print("The probe, one focus:", dict(single), "two:", dict(pairs))


def real(data):
    evoked = cases.auditory(data).copy().pick("meg").apply_baseline(verbose="error")
    covariance = mne.read_cov(data / "formats/meg/test-cov.fif", verbose="error")
    at_s = evoked.times[np.abs(evoked.times - 0.092).argmin()]
    sphere = cases.sphere_of(evoked.info)
    usual = mne.make_ad_hoc_cov(evoked.info, verbose="error")
    for name, weights in (("usual noise", usual), ("measured noise", covariance)):
        one = evoked.copy().crop(at_s, at_s)
        dipole = mne.fit_dipole(one, weights, sphere, verbose="error")[0]
        print(
            f"MNE, {name}: {(dipole.pos[0] * 1e3).round(1)} mm, leaves {100 - dipole.gof[0]:.0f} %"
        )
    for name, window_s, options in (
        ("one dipole", (at_s, at_s), {"dipoles": 1}),
        ("two dipoles", (0.08, 0.11), {"dipoles": 2}),
    ):
        fit = SourceAnalysis(evoked, window_s).fit(**options)
        print(
            f"Ours, {name}: {head_mm(fit).round(1).tolist()}, leaves {fit.residual_variance:.0f} %"
        )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    lead_field(folder, cases.helmet_info(folder))
    real(folder)
    simulated(folder, cases.helmet_info(folder))

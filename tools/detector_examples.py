"""What the spike detector learns from: real background with simulated discharges and look-alikes.

The heads are the sphere and the template. The other person's head of the trial is not among them.
"""

from functools import cache

import numpy as np
from scipy.signal import butter, lfilter, sosfiltfilt

from brainward.core.anatomy.surface import template_cortex
from brainward.core.anatomy.template import template_conductor, template_shape
from brainward.core.arrays import unit_vectors
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.leadfield import BRAIN_RADIUS_M, SphereHead

DURATION_S = 28
SITES = standard_sites(STANDARD_25)
MIRRORED = (SITES * [-1, 1, 1] @ SITES.T).argmax(axis=1)
ROW = {name: number for number, name in enumerate(STANDARD_25)}


@cache
def heads():
    """The places of some of the cortex's dipoles in the sphere, their moments, and lead fields."""
    cortex, rng = template_cortex(), np.random.default_rng(0)
    own = np.flatnonzero(cortex.vertices % 10242 < 2562)
    places_m = template_shape().to_sphere(cortex.positions_m[own])
    lengths_m = np.linalg.norm(places_m, axis=1, keepdims=True)
    places_m *= np.minimum(1, 0.97 * BRAIN_RADIUS_M / lengths_m)
    conductors = [SphereHead(skull) for skull in (0.003, 0.008, 0.02)]
    conductors += [template_conductor(skull) for skull in (0.0042, 0.007, 0.012, 0.02)]
    leads = [
        head.lead_field(unit_vectors(SITES + rng.normal(0, 0.05, SITES.shape)), places_m)
        for head in conductors * 2
    ]
    return places_m, cortex.inward[own] * cortex.areas_m2[own, None], np.array(leads, "f4")


def bump(times_s, peak_s, rise_s, fall_s):
    return np.exp(-0.5 * ((times_s - peak_s) / np.where(times_s < peak_s, rise_s, fall_s)) ** 2)


def scaled(field):
    field = field - field.mean(axis=0)
    return field / np.abs(field).max(axis=0)


class Example:
    """A stretch of 25 electrodes in µV, and the peaks of the discharges in it."""

    def __init__(self, background_v, rng):
        self.rng = rng
        # Another rate gives the same person a faster or a slower alpha rhythm.
        self.sfreq = round(128 * rng.uniform(0.8, 1.2)) if rng.random() < 0.6 else 128
        length = DURATION_S * self.sfreq
        first = rng.integers(background_v.shape[1] - length)
        rows = MIRRORED if rng.random() < 0.5 else slice(None)
        self.gain = self.around(1.15, 0.35)
        self.data = background_v[rows, first : first + length] * 1e6 * self.gain
        # Laboratories differ in their sign, too.
        self.data *= -1 if rng.random() < 0.3 else 1
        self.times_s = np.arange(length) / self.sfreq
        self.lead = rng.choice(heads()[2])
        self.peaks_s, self.parts_s = [], []
        """The other spikes of a polyspike are `parts_s`: it does not matter which is found."""

    def fill(self):
        rng = self.rng
        if slowed := rng.random() < 0.3:
            self.slowing()
        for add, share in (
            (self.blinks, 0.15),
            (self.saccades, 0.08),
            (self.muscle, 0.2),
            (self.motor_units, 0.08),
            (self.pops, 0.1),
            (self.movements, 0.06),
            (self.heartbeat, 0.08),
            (self.mu_or_wickets, 0.14),
            (self.vertex_waves, 0.06),
            (self.posts, 0.05),
            (self.rhythmic_delta, 0.1),
            (self.beta, 0.06),
        ):
            if rng.random() < share:
                add()
        if (dice := rng.random()) < (0.45 if slowed else 0.08):
            self.periodic(slowed)
        elif dice > 0.94:
            self.spike_and_wave()
        elif dice < 0.8:
            self.sporadic()
        if rng.random() < 0.4:
            self.data += self.noise(25, 0.3, 60) * self.around(1.5, 0.6)
        if rng.random() < 0.4:
            self.data = lfilter(*butter(1, rng.uniform(0.3, 1.6), "high", fs=self.sfreq), self.data)
        if rng.random() < 0.2:
            self.data = sosfiltfilt(
                butter(2, rng.uniform(25, 45), fs=self.sfreq, output="sos"), self.data
            )
        return self

    def around(self, median, spread):
        return median * np.exp(self.rng.normal(0, spread))

    def moments_s(self, least_s, most_s):
        times_s = np.cumsum(self.rng.uniform(least_s, most_s, int(DURATION_S / least_s)))
        return times_s[times_s < DURATION_S - 1] - self.rng.uniform(0, least_s / 2)

    def add(self, field, time_s, shape, reach_s=1.5):
        near = slice(*np.searchsorted(self.times_s, [time_s - reach_s, time_s + reach_s]))
        self.data[:, near] += np.outer(field, shape(self.times_s[near] - time_s))

    def noise(self, rows, low_hz, high_hz, slope=0.0):
        hz = np.fft.rfftfreq(len(self.times_s), 1 / self.sfreq) + 1e-3
        gain = hz**-slope / np.sqrt((1 + (low_hz / hz) ** 6) * (1 + (hz / high_hz) ** 6))
        white = np.fft.rfft(self.rng.standard_normal((rows, len(self.times_s))))
        noise = np.fft.irfft(white * gain, len(self.times_s))
        return noise / noise.std(axis=1, keepdims=True)

    def bursts(self, shortest_s, longest_s):
        envelope = np.zeros(len(self.times_s))
        for time_s in self.moments_s(2, 7):
            half_s = self.rng.uniform(shortest_s, longest_s) / 2
            envelope += np.exp(-(np.abs((self.times_s - time_s) / half_s) ** 3))
        return envelope

    def cycles(self, hz, unsteady=0.08):
        """The phase of a rhythm whose frequency wanders."""
        return np.cumsum(1 + unsteady * self.noise(1, 0.2, 2)[0]) * 2 * np.pi * hz / self.sfreq

    # Fields. Those of the brain are negative over the cortex that is active.

    def patch(self, centre_m=None, radius_m=None):
        places_m, moments, _ = heads()
        centre_m = self.rng.choice(places_m) if centre_m is None else centre_m
        apart_m = np.linalg.norm(places_m - centre_m, axis=1)
        near = apart_m < apart_m.min() + (radius_m or min(self.around(0.018, 0.45), 0.05))
        own = moments[near]
        # Each person's cortex is folded otherwise.
        own = own + self.rng.normal(0, 0.3, 3) * np.linalg.norm(own.mean(axis=0))
        return scaled(np.einsum("edx,dx->e", self.lead[:, near], own))

    def under(self, name, radius_m=0.025):
        return self.patch(SITES[ROW[name]] * 0.065 + self.rng.normal(0, 0.006, 3), radius_m)

    def generalised(self):
        rng = self.rng
        front = rng.choice([rng.uniform(0.1, 0.95), rng.uniform(-0.9, 0.95)])
        centre_m = 0.06 * unit_vectors([rng.uniform(0.2, 0.6), front, rng.uniform(0.15, 0.9)])
        sides = [self.patch(centre_m * [x, 1, 1], rng.uniform(0.03, 0.06)) for x in (1, -1)]
        return scaled(sides[0] * rng.uniform(0.6, 1) + sides[1] * rng.uniform(0.6, 1))

    def near(self, name, spread):
        """A field that does not come through the skull."""
        site = unit_vectors(SITES[ROW[name]] + self.rng.normal(0, 0.1, 3))
        field = np.exp((SITES @ site - 1) / spread**2)
        return field / field.max()

    def eyes(self, direction):
        eyes = np.array([[-0.36, 0.8, -0.42], [0.36, 0.8, -0.42]]) + self.rng.normal(0, 0.05, 3)
        offsets = SITES[:, None] - eyes
        each = offsets @ direction / (np.linalg.norm(offsets, axis=2) ** 2 + 0.15) ** 1.5
        return scaled(each @ self.rng.uniform(0.7, 1, 2))

    # Discharges

    def kind(self, *, wide=0.3, generalised=0.12):
        """Gives a function that adds one discharge of a kind that it has made up."""
        rng = self.rng
        sharp_wave = rng.random() < wide
        rise_s = rng.uniform(0.016, 0.042) if sharp_wave else rng.uniform(0.007, 0.017)
        fall_s = rise_s * (rng.uniform(0.6, 1.6) if sharp_wave else rng.uniform(0.7, 1.9))
        if everywhere := rng.random() < generalised:
            fields = [self.generalised()]
            beside = self.generalised
        else:
            centre_m = rng.choice(heads()[0])
            fields = [self.patch(centre_m)]

            def beside():
                return self.patch(centre_m + rng.normal(0, 0.015, 3))

        # The field moves from phase to phase.
        fields += [scaled(fields[0] + rng.uniform(0, 0.8) * beside()) for _ in range(4)]
        sign = -1 if rng.random() < (0.45 if everywhere and sharp_wave else 0.15) else 1
        before_s, after_s = rise_s * rng.uniform(2, 3.2), fall_s * rng.uniform(2.2, 3.8)
        slow_s = rng.uniform(0.035, 0.08)
        slow = rng.uniform(0.15, 1.0) ** 1.3 * (rng.random() < (0.6 if sharp_wave else 0.85))
        phases = np.array(
            [
                (1, 0, rise_s, fall_s),
                (-(rng.uniform(0, 0.75) ** 2), -before_s, rise_s * rng.uniform(0.8, 2), rise_s),
                (-rng.uniform(0.15, 0.9), after_s, fall_s, fall_s * rng.uniform(1.2, 3)),
                (slow, after_s + slow_s * rng.uniform(1.7, 2.8), slow_s, slow_s * 1.4),
                (rng.uniform(0, 0.7) ** 2, rng.uniform(-0.025, 0.025), rise_s, fall_s),
            ]
        )
        most = rng.integers(2, 6) if not sharp_wave and rng.random() < 0.12 else 1
        size = self.gain**0.7 * self.around(60 * (1.35 if sharp_wave else 1), 0.4)

        def add(time_s, factor=1.0, wave=None):
            own, stretch = size * factor * self.around(1, 0.15) * sign, self.around(1, 0.08)
            count = rng.integers((most + 1) // 2, most + 1)
            for number in range(count):
                at_s = time_s - number * (after_s + rng.uniform(0.02, 0.04))
                for phase, (field, (height, *shape_s)) in enumerate(
                    zip(fields, phases, strict=True)
                ):
                    if phase == 3:
                        height = 0 if number else height if wave is None else wave
                    height *= own * self.around(1, 0.15 * bool(phase or number))
                    self.add(field * height, at_s, lambda t, s=shape_s: bump(t / stretch, *s))
                (self.parts_s if number else self.peaks_s).append(at_s)

        return add

    def sporadic(self):
        kinds = [self.kind() for _ in range(3)]
        for time_s in self.moments_s(1.2, self.rng.uniform(2.5, 5)):
            kinds[self.rng.integers(3)](time_s)

    def periodic(self, slowed):
        add, period_s = self.kind(wide=0.75, generalised=0.5), self.around(0.8, 0.35) + 0.1
        unsteady, factor = self.rng.uniform(0.05, 0.4), self.around(0.85 if slowed else 1.2, 0.25)
        for time_s in self.moments_s(period_s * (1 - unsteady), period_s * (1 + unsteady)):
            add(time_s, factor)

    def spike_and_wave(self):
        rng = self.rng
        add, period_s = self.kind(wide=0.1, generalised=0.8), 1 / rng.uniform(2, 4.2)
        factor, wave = self.around(2.5, 0.4), rng.uniform(0.6, 1.6)
        for start_s in self.moments_s(6, 10) - 3:
            for number in range(rng.integers(1, 14)):
                add(start_s + number * period_s * (1 + 0.004 * number), factor, wave)

    # What must not be found

    def slowing(self):
        """The background of drowsiness, sleep or an encephalopathy."""
        rng = self.rng
        self.data *= rng.uniform(0.2, 1)
        fields = np.column_stack([self.patch(radius_m=rng.uniform(0.02, 0.06)) for _ in range(14)])
        slow = self.noise(14, 0.8, rng.uniform(3, 9), rng.uniform(0.3, 1.2))
        slow *= np.exp(rng.uniform(0, 0.4) * self.noise(1, 0.1, 0.6))
        self.data += fields @ slow * self.around(7, 0.55)

    def blinks(self):
        rng = self.rng
        field, rise_s = self.eyes([0, rng.uniform(0.2, 0.8), 0.9]), self.around(0.045, 0.35)
        rebound, size = rng.uniform(0, 0.5), self.around(100, 0.5)
        for time_s in self.moments_s(*((0.15, 0.5) if rng.random() < 0.2 else (0.5, 4))):
            fall_s, own = rise_s * rng.uniform(1.1, 2.4), field * size * self.around(1, 0.3)
            self.add(own, time_s, lambda t, s=fall_s: bump(t, 0, rise_s, s))
            self.add(-rebound * own, time_s, lambda t, s=fall_s: bump(t, 3 * s, s, 2 * s))

    def saccades(self):
        """Each starts with the spike of a lateral rectus muscle."""
        rng, field = self.rng, self.eyes([1, 0, 0])
        for time_s in self.moments_s(0.5, 3):
            side, hold_s, rise_s = (
                rng.choice([-1, 1]),
                rng.uniform(0.15, 0.6),
                rng.uniform(0.01, 0.03),
            )
            self.add(
                side * field * self.around(50, 0.5),
                time_s,
                lambda t, r=rise_s, h=hold_s: bump(t, 2 * r, r, h),
                2.5,
            )
            spike = -self.near("F8" if side > 0 else "F7", 0.3) * self.around(35, 0.5)
            self.add(spike, time_s, lambda t: bump(t, 0, 0.005, 0.005))

    def muscle(self):
        rng = self.rng
        names = rng.choice(["T7", "T8", "F7", "F8", "Fp1", "Fp2", "O1", "O2"], rng.integers(1, 5))
        reach = np.max([self.near(name, rng.uniform(0.25, 0.7)) for name in names], axis=0)
        envelope = self.bursts(0.08, rng.uniform(0.2, 3)) + rng.uniform(0, 0.7) ** 2
        noise = self.noise(26, rng.uniform(12, 28), 60)
        self.data += (
            reach[:, None]
            * (noise[1:] + rng.uniform(0, 1) * noise[0])
            * envelope
            * self.around(12, 0.7)
        )

    def motor_units(self):
        rng = self.rng
        field = self.near(
            rng.choice(["T7", "T8", "F7", "F8", "Fp1", "Fp2"]), rng.uniform(0.15, 0.35)
        )
        field *= rng.choice([-1, 1]) * self.around(45, 0.5)
        for time_s in self.moments_s(0.08, rng.uniform(0.15, 3)):
            self.add(
                field,
                time_s,
                lambda t: bump(t, 0, 0.004, 0.004) - 0.7 * bump(t, 0.011, 0.004, 0.006),
                0.1,
            )

    def pops(self):
        rng, field = self.rng, np.eye(25)[self.rng.integers(25)]
        sign, decay_s, rise_s = rng.choice([-1, 1]), self.around(0.07, 0.9), self.around(0.005, 0.7)
        for time_s in self.moments_s(0.3, 4):
            self.add(
                sign * field * self.around(90, 0.6),
                time_s,
                lambda t: np.where(t < 0, bump(t, 0, rise_s, 1), np.exp(-np.abs(t) / decay_s)),
            )
        if rng.random() < 0.3:
            self.data += np.outer(field, self.noise(1, 0.5, 40, 0.8)[0]) * self.around(30, 0.6)

    def movements(self):
        rng = self.rng
        fields = rng.standard_normal((25, 3)) * (rng.random((25, 1)) < rng.uniform(0.1, 0.8))
        noise = self.noise(3, 0.5, rng.uniform(5, 30), 0.7)
        self.data += fields @ noise * self.bursts(0.1, 1.2) * self.around(40, 0.7)

    def heartbeat(self):
        """The heart is far away, so its field is an even slope across the head."""
        rng = self.rng
        field = scaled(SITES @ (np.array([1, -0.5, -0.5]) + rng.normal(0, 0.3, 3)))
        field = field * self.around(18, 0.5) + rng.normal(0, 1.5, 25)
        period_s, s_wave, width_s = (
            rng.uniform(0.5, 1.2),
            rng.uniform(0, 0.6),
            rng.uniform(0.007, 0.013),
        )
        for time_s in self.moments_s(0.96 * period_s, 1.04 * period_s):
            self.add(
                -field,
                time_s,
                lambda t: (
                    bump(t, 0, width_s, width_s)
                    - s_wave * bump(t, 0.03, 0.009, 0.009)
                    + 0.2 * bump(t, 0.25, 0.05, 0.04)
                ),
            )

    def mu_or_wickets(self):
        """Arches, with the points negative."""
        rng = self.rng
        field = self.under(rng.choice(["C3", "C4", "T7", "T8", "T7", "T8", "F7", "F8"]))
        phase = self.cycles(rng.uniform(6, 11.5))
        arches = np.cos(phase) + rng.uniform(0.15, 0.4) * np.cos(2 * phase)
        self.data += (
            np.outer(field, arches * self.bursts(0.35, 2)) * self.gain * self.around(25, 0.4)
        )

    def vertex_waves(self):
        """Some are K-complexes with a spindle."""
        rng = self.rng
        field = self.under(rng.choice(["Cz", "Cz", "Fz"]), 0.04)
        field = scaled(field + field[MIRRORED])
        for time_s in self.moments_s(1, 5):
            width_s, own = rng.uniform(0.03, 0.06), field * self.around(75, 0.35)
            if k_complex := rng.random() < 0.4:
                width_s *= 2.2
                self.add(0.25 * own, time_s + 0.8, lambda t: bump(t, 0, 0.2, 0.3) * np.sin(82 * t))
            dip = rng.uniform(0.1, 0.4) + 0.4 * k_complex
            self.add(
                own,
                time_s,
                lambda t, w=width_s, d=dip: (
                    bump(t, 0, w, w)
                    - d * bump(t, 3 * w, w, 1.6 * w)
                    - 0.15 * bump(t, -2.5 * w, w, w)
                ),
            )

    def posts(self):
        """Positive occipital sharp transients of sleep, and lambda waves."""
        rng = self.rng
        field = -scaled(sum(self.under(name) * rng.uniform(0.5, 1) for name in ("O1", "O2")))
        for start_s in self.moments_s(1.5, 4):
            for number in range(rng.integers(1, 6)):
                width_s = rng.uniform(0.018, 0.035)
                self.add(
                    field * self.around(40, 0.3),
                    start_s + number * rng.uniform(0.21, 0.25),
                    lambda t, w=width_s: bump(t, 0, w, 1.4 * w),
                )

    def rhythmic_delta(self):
        """Also the rhythmic theta of drowsiness."""
        rng = self.rng
        field = self.generalised() if rng.random() < 0.6 else self.patch(radius_m=0.035)
        hz = rng.uniform(1, 3.5) if rng.random() < 0.75 else rng.uniform(4, 7)
        phase = self.cycles(hz, 0.15)
        wave = np.sin(phase) + rng.uniform(0, 0.35) * np.sin(2 * phase + rng.uniform(0, 6.3))
        self.data += np.outer(field, wave * self.bursts(1, 6)) * self.around(60 / hz**0.5, 0.45)

    def beta(self):
        """Spindles, drugs, or a breach of the skull."""
        hz = self.rng.uniform(12, 24)
        wave = self.noise(1, hz - 2, hz + 2)[0] * (self.bursts(0.4, 2) + 0.2)
        self.data += np.outer(self.patch(), wave) * self.around(14, 0.4)

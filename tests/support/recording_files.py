"""Small recordings in each format, written from the formats' descriptions or by other libraries."""

import struct
from datetime import datetime, time
from pathlib import Path

import edfio
import numpy as np

NAMES = [
    "Fp1",
    "Fp2",
    "F3",
    "F4",
    "C3",
    "C4",
    "P3",
    "P4",
    "O1",
    "O2",
    "F7",
    "F8",
    "T7",
    "T8",
    "P7",
    "P8",
    "Fz",
    "Cz",
    "Pz",
]
START = datetime(2020, 2, 1, 10, 11, 12)
RATE = 100

_MICROMED_ZONES = (
    *("ORDER", "LABCOD", "NOTE", "FLAGS", "TRONCA", "IMPED_B", "IMPED_E", "MONTAGE", "COMPRESS"),
    *("AVERAGE", "HISTORY", "DVIDEO", "EVENT A", "EVENT B", "TRIGGER"),
)
_SIGNAL_FIELDS = {
    "label": (0, 16),
    "unit": (96, 8),
    "physical_min": (104, 8),
    "physical_max": (112, 8),
    "digital_min": (120, 8),
    "digital_max": (128, 8),
    "samples": (216, 8),
}
_MAIN_FIELDS = {
    "version": (0, 8),
    "header_bytes": (184, 8),
    "patient": (8, 80),
    "recording": (88, 80),
    "date": (168, 8),
    "time": (176, 8),
    "variant": (192, 44),
    "records": (236, 8),
    "record_s": (244, 8),
    "signals": (252, 4),
}


def microvolts(channels=19, seconds=10, seed=0, rate=RATE):
    """Whole microvolts, so that every format holds them exactly."""
    return np.random.default_rng(seed).normal(0, 20, (channels, round(seconds * rate))).round()


def write_edf(path, data=None, labels=NAMES, *, rates=None, notes=(), record_s=1, bdf=False):
    data = microvolts(len(labels)) if data is None else data
    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    span = (-(2**23), 2**23 - 1) if bdf else (-32768, 32767)
    signals = [
        signal(row, rate, label=label, physical_dimension="uV", physical_range=span)
        for row, label, rate in zip(data, labels, rates or [RATE] * len(labels), strict=True)
    ]
    file(
        signals,
        recording=edfio.Recording(startdate=START.date()),
        starttime=time(10, 11, 12),
        data_record_duration=record_s,
        annotations=[edfio.EdfAnnotation(*note) for note in notes],
    ).write(path)
    return path


def patch_edf(path, signal=None, **fields):
    """Overwrite fields of the main header or, given its index or "all", of a signal."""
    raw = bytearray(path.read_bytes())
    count = int(raw[252:256])
    for name, value in fields.items():
        text = value if isinstance(value, bytes) else str(value).encode()
        if signal is None:
            start, width = _MAIN_FIELDS[name]
            starts = [start]
        else:
            before, width = _SIGNAL_FIELDS[name]
            indices = range(count - 1) if signal == "all" else [signal]
            starts = [256 + before * count + width * index for index in indices]
        for start in starts:
            raw[start : start + width] = text[:width].ljust(width)
    path.write_bytes(raw)
    return path


def stamp_edf(path, annotations, variant="EDF+D"):
    """Give each record these annotation bytes; a number stands for its time stamp alone."""
    raw = path.read_bytes()
    count = int(raw[252:256])
    samples = [int(raw[at : at + 8]) for at in range(256 + 216 * count, 256 + 224 * count, 8)]
    head, size = 256 * (count + 1), 2 * sum(samples)
    records = [
        raw[head + size * number :][: size - 2 * samples[-1]]
        + (note if isinstance(note, bytes) else b"+%r\x14\x14" % note).ljust(120, b"\0")
        for number, note in enumerate(annotations)
    ]
    path.write_bytes(raw[:head] + b"".join(records))
    return patch_edf(patch_edf(path, count - 1, samples=60), variant=variant)


def write_brainvision(path, data=None, labels=NAMES, *, markers=(), form="INT_16", more=""):
    data = microvolts(len(labels)) if data is None else data
    order = "VECTORIZED" if "VECTORIZED" in more else "MULTIPLEXED"
    dtype = {"INT_16": "<i2", "INT_32": "<i4", "IEEE_FLOAT_32": "<f4"}[form]
    stored = (data if order == "VECTORIZED" else data.T) * 2
    path.with_suffix(".eeg").write_bytes(stored.astype(dtype).tobytes())
    lines = [label if "," in label else f"{label},,0.5,µV" for label in labels]
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n"
        f"DataOrientation={order}\nNumberOfChannels={len(labels)}\nSamplingInterval=10000\n"
        f"{more.replace('VECTORIZED', '')}\n[Binary Infos]\nBinaryFormat={form}\n[Channel Infos]\n"
        + "".join(f"Ch{n}={line}\n" for n, line in enumerate(lines, start=1)),
        encoding="utf-8",
    )
    notes = ["New Segment,,1,1,0,20200201101112000000", *markers]
    path.with_suffix(".vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\n[Marker Infos]\n"
        + "".join(f"Mk{n}={note}\n" for n, note in enumerate(notes, start=1)),
        encoding="utf-8",
    )
    return path


def write_persyst(path, data=None, *, patient="TestDate=2020.02.01\nTestTime=10:11:12", more=""):
    data = microvolts() if data is None else data
    path.with_suffix(".dat").write_bytes((data.T * 4).astype("<i2").tobytes())
    path.write_text(
        f"[FileInfo]\nFile=C:\\EEG\\{path.stem}.dat\nFileType=Interleaved\nSamplingRate={RATE}\n"
        f"HeaderLength=0\nCalibration=0.25\nWaveformCount={len(NAMES)}\nDataType=0\n"
        f"[Patient]\n{patient}\n[ChannelMap]\n"
        + "".join(f"{name}-Ref={n}\n" for n, name in enumerate(NAMES, start=1))
        + more,
        encoding="utf-8",
    )
    return path


def write_nihon_kohden(path, data=None, *, blocks=((0, START),), extended=False, pauses=()):
    """`blocks` are (first sample, clock). Steps are 3200/32768 µV, and inputs are the factory's.

    `pauses` are the same for the extended layout, which has one block.
    """
    data = microvolts() if data is None else data
    stored = np.vstack([np.rint(data * 32768 / 3200) + 32768, np.zeros(data.shape[1])])
    device = b"EEG-1200A V01.00" if extended else b"EEG-1100C V01.00"
    raw = bytearray(0x17FE)
    raw[:16] = raw[0x81:0x91] = device
    struct.pack_into("<BI", raw, 0x91, 1, 0x400)
    raw[0x411] = len(blocks)
    stops = [first for first, _ in blocks[1:]] + [data.shape[1]]
    for number, ((first, clock), stop) in enumerate(zip(blocks, stops, strict=True)):
        struct.pack_into("<I", raw, 0x412 + 20 * number, len(raw))
        count, tenths = (1, 10) if extended else (len(data), (stop - first) * 10 // RATE)
        raw += b"\1".ljust(0x14, b"\0") + bytes.fromhex(f"{clock:%y%m%d%H%M%S}")
        raw += struct.pack("<HI6xB", RATE | 0xC000, tenths, count)
        raw += b"".join(struct.pack("B9x", code) for code in range(count))
        if extended:
            struct.pack_into("<I", raw, 0x3EE, at := len(raw))
            raw += struct.pack("<17xBI18x20xI16x68xH2x", 1, at + 40, at + 80, len(data))
            raw += b"".join(struct.pack("<H8x", code) for code in range(len(data)))
        for sample, resumed in pauses:
            raw += stored[:, first:sample].T.astype("<u2").tobytes()
            head = f"\1TIME{resumed:%H%M%S}000000\0\2\2{resumed:%Y%m%d%H%M%S}".encode()
            raw += head.ljust(68, b"\0") + struct.pack("<H2x", len(data))
            raw += b"".join(struct.pack("<H8x", code) for code in range(len(data)))
            first = sample
        raw += stored[:, first:stop].T.astype("<u2").tobytes()
    path.write_bytes(raw)
    names = "".join(f"{code:04}={name.upper()}\r\n" for code, name in enumerate(NAMES))
    path.with_suffix(".21e").write_bytes(f"[ELECTRODE]\r\n{names}".encode())
    log = bytearray(0x400)
    struct.pack_into("<BI", log, 0x91, 1, 0x400)
    log += struct.pack("18xBx20s25s", 1, b"eyes open", b"000007")
    path.with_suffix(".log").write_bytes(log)
    return path


def write_besa(path, data=None, labels=NAMES, *, interval="10"):
    data = microvolts(len(labels), 1) if data is None else data
    channels, samples = data.shape
    if path.suffix.lower() == ".avr":
        head = f"Npts= {samples}  TSB= -100  DI= {interval}  SB= 2.00  SC= 50.0  Nchan= {channels}"
    else:
        head = f"TimePoints= {samples} Channels= {channels} BeginSweep[ms]= -100.00 "
        head, data = head + f"SamplingInterval[ms]= {interval} Bins/uV= 2.000", data.T
    rows = (" ".join(f"{2 * value:.1f}" for value in row) for row in data)
    path.write_text("\n".join([head, " ".join(labels), *rows]) + "\n", encoding="utf-8")
    return path


def mne_raw(data=None, labels=NAMES, types="eeg"):
    import mne

    data = microvolts(len(labels)) if data is None else data
    return mne.io.RawArray(data * 1e-6, mne.create_info(labels, RATE, types), verbose="error")


def write_fif(path, data=None):
    mne_raw(data).save(path, fmt="double", verbose="error")
    return path


def write_eeglab(path, data=None, **more):
    from scipy.io import savemat

    data = microvolts() if data is None else data
    path.with_suffix(".fdt").write_bytes(data.T.astype("<f4").tobytes())
    locations = np.array([(name,) for name in NAMES], dtype=[("labels", "O")])
    fields = {"nbchan": len(data), "pnts": data.shape[1], "trials": 1, "srate": float(RATE)}
    fields |= {"data": path.with_suffix(".fdt").name, "chanlocs": locations, "event": []}
    fields |= {"xmin": 0.0, "xmax": data.shape[1] / RATE}
    savemat(path, {"EEG": fields | more}, appendmat=False)
    return path


def write_nicolet(path, data=None):
    data = microvolts() if data is None else data
    path.write_bytes((data.T * 2).astype("<i2").tobytes())
    path.with_suffix(".head").write_text(
        f"start_ts=2020-02-01 10:11:12.000\nnum_samples={data.shape[1]}\nsample_freq={RATE}\n"
        f"conversion_factor=0.5\nnum_channels={len(NAMES)}\nelec_names=[{','.join(NAMES)}]\n"
    )
    return path


def write_neuroscan(path, data=None, bits=16):
    data = microvolts() if data is None else data
    raw = bytearray(b"Version 3.0".ljust(900, b"\0"))
    struct.pack_into("<H4xH", raw, 370, len(NAMES), RATE)
    for number, name in enumerate(NAMES):
        place = (np.cos(number) * (number + 1), np.sin(number) * (number + 1))
        raw += struct.pack("<10s9x2f32xf8xf", name.encode(), *place, 204.8, 1.0)
    raw += data.T.astype(f"<i{bits // 8}").tobytes()
    struct.pack_into("<i", raw, 886, len(raw))
    path.write_bytes(raw + struct.pack("<Bii", 2, 0, 0))
    return path


def write_micromed(path, data=None, *, parts=(), notes=(), triggers=(), grounds=None):
    """Header type 4. `parts` are (sample of the original, sample of this file)."""
    data = microvolts() if data is None else data
    codes = b"".join(
        struct.pack(
            "<2B6s6s5ih8xH",
            1,
            0,
            name.encode(),
            ground.encode(),
            0,
            65535,
            32768,
            -8192,
            8192,
            0,
            1,
        ).ljust(128, b"\0")
        for name, ground in zip(NAMES, grounds or ["G2"] * len(NAMES), strict=True)
    )
    zones = dict.fromkeys(_MICROMED_ZONES, bytes(24)) | {
        "ORDER": struct.pack(f"<{len(NAMES)}H", *range(len(NAMES))),
        "LABCOD": codes,
        "NOTE": b"".join(struct.pack("<I40s", *note) for note in notes) + bytes(44),
        "TRONCA": b"".join(struct.pack("<II", *part) for part in parts) + bytes(8),
        "MONTAGE": bytes(4096),
        "COMPRESS": bytes(128),
        "HISTORY": bytes(512),
        "DVIDEO": b"\xff" * 16,
        "TRIGGER": b"".join(struct.pack("<IH", *each) for each in triggers) + b"\xff" * 6,
    }
    raw = bytearray(b"* MICROMED  Brain-Quick file *".ljust(640, b"\0"))
    struct.pack_into("22s20s", raw, 64, b"Doe".ljust(22), b"Jane".ljust(20))
    struct.pack_into("6b", raw, 128, 1, 2, 120, 10, 11, 12)
    raw[175] = 4
    for number, (name, content) in enumerate(zones.items()):
        struct.pack_into(
            "<8sII", raw, 176 + 16 * number, name.ljust(8).encode(), len(raw), len(content)
        )
        raw += content
    raw += bytes(8192)
    struct.pack_into("<I4H", raw, 138, len(raw), len(NAMES), 2 * len(NAMES), RATE, 2)
    path.write_bytes(raw + (data.T * 4 + 32768).astype("<u2").tobytes())
    return path


def write_xdf(path, data=None, *, stamps_s=None, markers=(), unit="microvolts"):
    data = microvolts() if data is None else data
    stamps_s = 100 + np.arange(data.shape[1]) / RATE if stamps_s is None else stamps_s

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream(number, kind, count, rate, form, samples, more=""):
        info = (
            f"<info><name>{kind}</name><type>{kind}</type><channel_count>{count}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>"
            f"<desc>{more}</desc></info>"
        )
        rows = b"".join(struct.pack("<Bd", 8, time_s) + values for time_s, values in samples)
        key = struct.pack("<I", number)
        return chunk(2, key + info.encode()) + chunk(
            3, key + struct.pack("<BI", 4, len(samples)) + rows
        )

    channels = "".join(f"<channel><label>{n}</label><unit>{unit}</unit></channel>" for n in NAMES)
    frames = [(t, frame.astype("<f4").tobytes()) for t, frame in zip(stamps_s, data.T, strict=True)]
    notes = [(t, struct.pack("<BI", 4, len(text)) + text) for t, text in markers]
    path.write_bytes(
        b"XDF:"
        + chunk(1, b"<info><version>1.0</version></info>")
        + stream(1, "Markers", 1, 0, "string", notes)
        + stream(2, "EEG", len(NAMES), RATE, "float32", frames, f"<channels>{channels}</channels>")
    )
    return path


WRITERS = {
    "a.edf": write_edf,
    "a.bdf": lambda path, data=None: write_edf(path, data, bdf=True),
    "a.vhdr": write_brainvision,
    "a.lay": write_persyst,
    "a.EEG": write_nihon_kohden,
    "a.avr": write_besa,
    "a.mul": write_besa,
    "a_raw.fif": write_fif,
    "a.set": write_eeglab,
    "a.data": write_nicolet,
    "a.cnt": write_neuroscan,
    "a.TRC": write_micromed,
    "a.xdf": write_xdf,
}


def says(recording, words):
    return any(words in notice for notice in recording.notices)


def edit(path: Path, old: str, new: str) -> Path:
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    return path

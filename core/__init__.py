"""Brainward's engine. The names here are its whole public interface; see docs/reference/api.md."""

from . import figures as _figures  # noqa: F401 (it registers the pictures of results)
from .anatomy.anatomy import Anatomy, load_anatomy
from .anatomy.places import Place, locate_source
from .batch.scripted import run_batch
from .batch.task import Outcome
from .cortex import montage_group as _cortex_montages  # noqa: F401 (it registers its kind)
from .cortex.imaging import SourceImage, image_sources
from .detection.detector import detect_spikes
from .errors import BrainwardError
from .exchange.annotations import to_annotations
from .exchange.averages import write_average
from .exchange.imported import ImportedMarks
from .exchange.marks import read_marks, write_marks
from .export.operator import export_operator
from .export.traces import export_traces
from .head.source import Source
from .meg import montage_groups as _meg_montages  # noqa: F401 (it registers its kinds)
from .montage.correction import Artifact
from .montage.library import list_montages, load_montage, save_montage
from .montage.montage import Montage
from .montage.operator import Operator
from .montage.source_model import Model
from .mri.overlay import MriOverlay, sources_on_mri
from .mri.patient import PatientMri, load_mri
from .quality.faults import ElectrodeFault, check_electrodes
from .readers.opening import open_recording
from .recording.recording import Recording
from .recording.traces import Traces
from .review.corrections import correct_channels
from .review.marks import Mark
from .review.review import Review
from .review.store import load_review, save_review
from .roi_templates.atlas import atlas_templates
from .roi_templates.files import load_templates, save_templates
from .roi_templates.fitting import TemplateFit, fit_templates
from .roi_templates.montage_group import templates_montage
from .roi_templates.templates import Templates
from .seizures.onset import Onset, analyse_onset
from .signal.filters import Filters
from .simulation import Simulation, simulate
from .sources.analysis import SourceAnalysis
from .sources.artifacts import measure_artifact
from .sources.components import Components, find_components
from .sources.confidence import Confidence
from .sources.moving import MovingDipole
from .sources.probe import Probe, Scan
from .sources.result import Fit
from .sources.shapes import ShapeFit
from .sources.stimulus import measure_stimulus_artifact
from .spectra.fourier import complex_spectra
from .spectra.spectra import Spectra
from .spikes.average import Average, average_spikes
from .spikes.focality import Focality, measure_focality
from .spikes.measure import Measurement, measure_spike
from .spikes.peak_times import Candidate, Detection
from .spikes.search import search_spikes
from .spikes.sorting import SpikeGroup, sort_spikes
from .trends.calipers import Calipers, measure_wave
from .trends.qeeg import Qeeg, measure_qeeg
from .trends.spectrum import Spectrum, measure_spectrum
from .trends.trends import Trends, measure_trends

__all__ = [
    "Anatomy",
    "Artifact",
    "Average",
    "BrainwardError",
    "Calipers",
    "Candidate",
    "Components",
    "Confidence",
    "Detection",
    "ElectrodeFault",
    "Filters",
    "Fit",
    "Focality",
    "ImportedMarks",
    "Mark",
    "Measurement",
    "Model",
    "Montage",
    "MovingDipole",
    "MriOverlay",
    "Onset",
    "Operator",
    "Outcome",
    "PatientMri",
    "Place",
    "Probe",
    "Qeeg",
    "Recording",
    "Review",
    "Scan",
    "ShapeFit",
    "Simulation",
    "Source",
    "SourceAnalysis",
    "SourceImage",
    "Spectra",
    "Spectrum",
    "SpikeGroup",
    "TemplateFit",
    "Templates",
    "Traces",
    "Trends",
    "analyse_onset",
    "atlas_templates",
    "average_spikes",
    "check_electrodes",
    "complex_spectra",
    "correct_channels",
    "detect_spikes",
    "export_operator",
    "export_traces",
    "find_components",
    "fit_templates",
    "image_sources",
    "list_montages",
    "load_anatomy",
    "load_montage",
    "load_mri",
    "load_review",
    "load_templates",
    "locate_source",
    "measure_artifact",
    "measure_focality",
    "measure_qeeg",
    "measure_spectrum",
    "measure_spike",
    "measure_stimulus_artifact",
    "measure_trends",
    "measure_wave",
    "open_recording",
    "read_marks",
    "run_batch",
    "save_montage",
    "save_review",
    "save_templates",
    "search_spikes",
    "simulate",
    "sort_spikes",
    "sources_on_mri",
    "templates_montage",
    "to_annotations",
    "write_average",
    "write_marks",
]

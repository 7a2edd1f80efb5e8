"""The text of a PDF, as poppler reads it."""

import shutil
import subprocess

import pytest


def pdf_text(path, *options):
    if not shutil.which("pdftotext"):
        pytest.skip("poppler-utils is not installed")
    command = ["pdftotext", "-enc", "UTF-8", *options, path, "-"]
    return subprocess.check_output(command, encoding="utf-8")


def pdf_words(path):
    return " ".join(pdf_text(path).split())

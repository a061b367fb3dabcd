import shutil
import subprocess

import pytest


def pdf_pages(path):
    """The text of each page."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs Poppler to read the PDF back")
    read = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True)
    return read.stdout.decode().replace("\xa0", " ").split("\f")[:-1]

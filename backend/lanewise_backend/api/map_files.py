"""One uploaded map file, on disk for as long as it takes to read."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import UploadFile


@contextmanager
def save_upload(file: UploadFile) -> Iterator[Path]:
    """Readers name the file in their errors, so it keeps as much of its name as is safe."""
    given = re.split(r"[/\\]", file.filename or "")[-1]
    name = re.sub(r"[^\w .()-]", "_", given)[-60:].strip(" .") or "upload"
    if re.match(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name, re.IGNORECASE):
        name = f"_{name}"  # a device on Windows
    with TemporaryDirectory(prefix="lanewise-") as scratch:
        path = Path(scratch) / name
        with path.open("wb") as copy:
            shutil.copyfileobj(file.file, copy)
        yield path

"""Studies in uploads and downloads. No name from an upload ever becomes a path."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO

import lanewise
from lanewise import Study, StudyError
from lanewise.study.columns import name_file
from lanewise.study.folder import TABLE_SUFFIXES
from lanewise.writing import scratch_folder
from lanewise_backend.config import MEGABYTE
from lanewise_backend.errors import TooLargeError
from lanewise_backend.store.tables import STUDY_TABLES

STUDY_FILES = {"study.json", *(name_file(t.name) + s for t in STUDY_TABLES for s in TABLE_SUFFIXES)}
_NO_STUDY = (
    "The upload has no study.json. Send a zip of a study folder, or the folder's files: "
    "study.json, nodes.csv, links.csv, projects.csv and zones.csv."
)

NamedFile = tuple[str, IO[bytes]]


def read_upload(files: Sequence[NamedFile], *, max_bytes: int) -> Study:
    """Read one zip of a study folder, or the folder's files. Other files are ignored."""
    zipped = len(files) == 1 and files[0][1].read(2) == b"PK"
    files[0][1].seek(0)
    with scratch_folder("The unpacked upload") as folder:
        try:
            _copy_study_files(_unzip(files[0][1]) if zipped else iter(files), folder, max_bytes)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
            raise StudyError("The zip is damaged or incomplete. Zip the folder again.") from error
        if not (folder / "study.json").exists():
            raise StudyError(_NO_STUDY)
        return lanewise.load(folder)


def zip_study(study: Study) -> bytes:
    zipped = io.BytesIO()
    with scratch_folder("The study's zip") as scratch:
        lanewise.save(study, scratch)
        with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(scratch.iterdir()):
                archive.write(file, file.name)
    return zipped.getvalue()


def _read_name(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/").lower())


def _unzip(file: IO[bytes]) -> Iterator[NamedFile]:
    with zipfile.ZipFile(file) as archive:
        members = [(_read_name(member.filename), member) for member in archive.infolist()]
        folders = {
            path.parent
            for path, _ in members
            if path.name == "study.json" and "__macosx" not in path.parts
        }
        if len(folders) > 1:
            raise StudyError(f"The zip holds {len(folders)} studies. Upload one at a time.")
        for path, member in members:
            if path.parent not in folders or path.name not in STUDY_FILES:
                continue
            if member.flag_bits & 1:
                raise StudyError("The zip has a password. Zip the folder again without one.")
            # Python unpacks the other methods without a bound on memory.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise StudyError("The zip has an unusual compression. Zip it again with Deflate.")
            with archive.open(member) as content:
                yield path.name, content


def _copy_study_files(files: Iterator[NamedFile], folder: Path, max_bytes: int) -> None:
    copied = 0
    for given, content in files:
        name = _read_name(given).name
        if name not in STUDY_FILES:
            continue
        if (folder / name).exists():
            raise StudyError(f"The upload has {name} twice. Send the files of one study.")
        with (folder / name).open("wb") as copy:
            while chunk := content.read(MEGABYTE):
                copied += copy.write(chunk)
                if copied > max_bytes:
                    raise TooLargeError(
                        f"The study unpacks to over the limit of {max_bytes / MEGABYTE:g} MB. "
                        "Use a smaller area, or raise LANEWISE_MAX_UNPACKED_MB on the server."
                    )

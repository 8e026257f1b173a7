"""Unpack compressed files in memory, within the limit on size."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import PurePosixPath

from panelroots._panels.errors import PanelError
from panelroots._reading import limits

_STREAMS = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh": bz2.open}
_NOT_DATA = {".pdf", ".doc", ".docx", ".htm", ".html", ".json", ".md", ".png", ".jpg", ".do", ".r"}


def decompress(data: bytes) -> bytes:
    """The content of a gzip, xz or bzip2 file; any other as it is."""
    for mark, opener in _STREAMS.items():
        if data.startswith(mark) and (mark != b"BZh" or data[4:10] == b"1AY&SY"):
            with opener(io.BytesIO(data)) as stream:  # type: ignore[operator]
                data = limits.read_within_limit(stream, "Unpacked, the file")
            break
    if data[257:262] == b"ustar":
        raise PanelError(
            "The file is a tar archive. Unpack it, and give the file that has the data."
        )
    return data


def is_plain_zip(data: bytes) -> bool:
    """A workbook is a zip archive too."""
    if not data.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = set(archive.namelist())
    if "xl/workbook.xml" not in names and names & {"[Content_Types].xml", "content.xml"}:
        raise PanelError("The file is an office document, but not xlsx. Save it as xlsx or CSV.")
    return "xl/workbook.xml" not in names


def members(data: bytes) -> dict[str, bytes]:
    """The files of a zip archive that may hold data, by name. Nothing is written to disk."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        wanted = [member for member in archive.infolist() if _may_be_data(member)]
        check_members(wanted)
        found = {member.filename: read_member(archive, member) for member in wanted}
    if not found:
        raise PanelError("The zip archive holds no data file. Look for a CSV or Excel download.")
    return found


def check_members(listed: list[zipfile.ZipInfo]) -> None:
    limits.check_bytes(sum(member.file_size for member in listed), "Unpacked, the file")
    # Other methods are unpacked whole before their size can be checked.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in listed):
        raise PanelError("The zip archive is compressed by an unusual method. Unpack it first.")


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Reading stops at the declared size and verifies it, so it cannot be understated.
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _may_be_data(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return member.file_size > 0 and not hidden and path.suffix.lower() not in _NOT_DATA

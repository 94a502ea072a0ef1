"""This module unpacks a table that was published gzipped, or alone in a zip."""

import gzip
import io
import zipfile
import zlib

from busbridge.errors import InputError

_MOST_BYTES = 500_000_000


def unpacked(data: bytes, source: object) -> bytes:
    """Anything else, a workbook included, comes back as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_BYTES + 1)
        elif data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
            with zipfile.ZipFile(io.BytesIO(data)) as zipped:
                names = [name for name in zipped.namelist() if not name.startswith("__MACOSX")]
                tables = [name for name in names if name.lower().endswith((".csv", ".tsv", ".xlsx"))]
                if "[Content_Types].xml" in names or not tables:
                    return data
                if len(tables) > 1:
                    raise InputError(source, f"holds several tables ({', '.join(tables[:10])}); give one")
                content = zipped.open(tables[0]).read(_MOST_BYTES + 1)
        else:
            return data
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(source, f"cannot be unpacked ({error})") from error
    if len(content) > _MOST_BYTES:
        raise InputError(source, f"unpacks to more than {_MOST_BYTES // 10**6} MB; give it unpacked")
    return content

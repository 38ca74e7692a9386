"""Download library problems from pinned addresses. Nothing else in ipmbench reaches the internet."""

import gzip
import hashlib
import time
from pathlib import Path
from typing import NamedTuple

import requests

from ipmbench.common import limits
from ipmbench.common.errors import InputError, unknown
from ipmbench.common.files import unpack, write_atomically
from ipmbench.problems import libraries
from ipmbench.problems.files import SUFFIXES, impostor

_PAUSES = (0.5, 2.0)  # seconds before the second and the third attempt


class DownloadError(InputError):
    def __init__(self, cause: str, reached_host: bool = True, may_pass: bool = True) -> None:
        super().__init__(cause)
        self.reached_host, self.may_pass = reached_host, may_pass


class Download(NamedTuple):
    library: str
    name: str
    url: str
    url_sha256: str
    sha256: str  # of the unpacked text

    @property
    def file_name(self) -> str:
        suffix = SUFFIXES.search(self.url)
        return self.name + (suffix[1].lower() if suffix and suffix[1] in (".dat-s", ".mat") else ".mps")

    def addresses(self, mirror: str | None) -> list[str]:
        """A mirror is a served data folder, or holds the files under their original names or paths."""
        if mirror is None:
            return [self.url]
        base, path = mirror.rstrip("/"), self.url.split("/", 3)[3]
        original = path.rpartition("/")[2]
        names = [f"{self.file_name}.gz", self.file_name, original]
        places = [*(f"{self.library}/{name}" for name in names), path, *names]
        return [f"{base}/{place}" for place in dict.fromkeys(places)]

    def matches(self, data: bytes) -> bool:
        try:
            return _sha256(data) == self.url_sha256 or _sha256(unpack(data)) == self.sha256
        except InputError:
            return False


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def downloads(wanted: str) -> list[Download]:
    """The files of `netlib` or of `netlib/afiro`."""
    library, _, name = wanted.lower().partition("/")
    if library not in libraries.CREDITS:
        raise unknown("library", library, libraries.CREDITS)
    rows = {key.lower(): row for key, row in libraries.manifest(library).items()}
    if name not in ("", "*", *rows):
        raise unknown(f"{library} problem", name, rows, f"see `ipmbench list-problems {library}`")
    chosen = [rows[name]] if name in rows else rows.values()
    return [Download(library, row["name"], row["url"], row["url_sha256"], row["sha256"]) for row in chosen]


def fetch(download: Download, mirror: str | None = None) -> bool:
    """Bring one file, unless a sound copy is here. True if it was downloaded."""
    folder = libraries.folders(download.library)[0]
    existing = libraries.present(download.library).get(download.name.lower())
    if existing and download.matches(existing.read_bytes()):
        return False
    data = unpack(_get_with_retries(download, mirror))
    target = existing if existing and existing.parent == folder else folder / f"{download.file_name}.gz"
    _store(target, data)
    return True


def _store(target: Path, text: bytes) -> None:
    write_atomically(target, gzip.compress(text, 6, mtime=0) if target.suffix.lower() == ".gz" else text)


def _get_with_retries(download: Download, mirror: str | None) -> bytes:
    for pause in _PAUSES:
        try:
            return _get(download, mirror)
        except DownloadError as error:
            if not error.may_pass:
                raise
            time.sleep(pause)
    return _get(download, mirror)


def _get(download: Download, mirror: str | None) -> bytes:
    addresses = download.addresses(mirror)
    for url in addresses:
        data = bytearray()
        try:
            with requests.get(url, stream=True, timeout=30) as response:
                if response.status_code == 404:
                    continue
                if not response.ok:
                    raise DownloadError(f"{url} answered with HTTP status {response.status_code}")
                for chunk in response.iter_content(2**16):
                    data += chunk
                    if len(data) > limits.FILE_BYTES:
                        break
        except requests.exceptions.ChunkedEncodingError:
            raise DownloadError(f"the download of {url} was cut short") from None
        except requests.RequestException as error:
            raise DownloadError(f"cannot reach {url} ({type(error).__name__})", reached_host=False) from None
        if not download.matches(bytes(data)):
            found = impostor(data[:4000].decode("latin-1"))
            raise DownloadError(f"{url} has the wrong checksum" + (f": {found}" if found else ""))
        return bytes(data)
    raise DownloadError(f"{addresses[0]} was not found (HTTP status 404)", may_pass=False)

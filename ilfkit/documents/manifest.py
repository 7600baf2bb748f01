"""The hidden record, in each output folder, of the files that builds have put there."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

import attrs

from ilfkit.plugin_api.errors import refuse

MANIFEST = ".ilfkit.json"


@attrs.frozen
class Written:
    sha256: str
    #: The digest of each result that the file shows, by the filing's stem.
    results: dict[str, str] = attrs.field(validator=attrs.validators.instance_of(dict))


@attrs.frozen
class Manifest:
    #: Where the folder's filing is.
    source: str = attrs.field(default="", converter=str)
    source_sha256: str = ""
    files: dict[str, Written] = attrs.Factory(dict)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        try:
            record = json.loads((folder / MANIFEST).read_bytes())
            files = {name: Written(**entry) for name, entry in record["files"].items()}
            return cls(record["source"], record["source_sha256"], files)
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            remedy = "Delete it and the documents beside it, or choose another folder with --out."
            raise refuse("this record of the last build can't be read", remedy, folder / MANIFEST) from error

    def adding(self, files: Mapping[str, bytes], results: dict[str, str]) -> bytes:
        """The manifest's own bytes, once these files are written."""
        added = {name: Written(sha256(data), results) for name, data in files.items()}
        updated = attrs.evolve(self, files=self.files | added)
        return json.dumps(attrs.asdict(updated), indent=1, sort_keys=True).encode()

    def stale(self, folder: Path, results: Mapping[str, str]) -> list[str]:
        """The files in the folder that show an earlier result of one of these filings."""
        names = []
        for name, written in self.files.items():
            outdated = any(results.get(stem, digest) != digest for stem, digest in written.results.items())
            if outdated and os.path.lexists(folder / name):
                names.append(name)
        return names


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

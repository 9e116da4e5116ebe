"""The hidden file that says what kind of folder we wrote, and with which files."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

MARKER = ".railhorizon"
# By the kind of folder: how the names end of the files that users edit, which therefore get a checksum.
EDITED_BY_USERS = {"railway": ("",), "vulnerability": (".toml",)}


@dataclass(frozen=True)
class Marker:
    """Its first line has the kind. Each other has a file's name, and may have its checksum behind a tab."""

    kind: str = ""  # empty: there is none
    checksums: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "Marker":
        path = folder / MARKER
        kind, *lines = (path.is_file() and path.read_text(encoding="utf-8", errors="replace").splitlines()) or [""]
        return cls(kind, dict(line.partition("\t")[::2] for line in lines))

    def with_files(self, draft: Path, names: Iterable[str]) -> "Marker":
        edited = EDITED_BY_USERS.get(self.kind, ())
        added = {name: _checksum(draft / name) if name.endswith(edited) else "" for name in names}
        return Marker(self.kind, {**self.checksums, **added})

    def is_as_written(self, folder: Path, name: str) -> bool:
        """No file is known to be so in a folder from a version that kept no checksums."""
        return self.checksums.get(name) == _checksum(folder / name)

    def __str__(self) -> str:
        return "".join(
            f"{line}\n".replace("\t\n", "\n") for line in (self.kind, *map("\t".join, self.checksums.items()))
        )


def _checksum(path: Path) -> str:
    """The same after git or an editor has changed the ends of its lines."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]

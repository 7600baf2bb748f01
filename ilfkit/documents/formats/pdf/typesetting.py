"""Runs Typst, which sets the PDF, and asks it which letters it can show."""

import contextlib
import functools
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, Future
from pathlib import Path

import attrs
import typst

from ilfkit.documents.look import Logo
from ilfkit.documents.templating.shipped_templates import FOLDER
from ilfkit.plugin_api.errors import refuse

#: A character of private use, which no font of Typst's has.
_IN_NO_FONT = "\U0010fffd"


@attrs.frozen
class PdfSource:
    #: Typst's code by the name of its file, starting from main.typ.
    files: Mapping[str, str]
    logo: Logo | None

    @property
    def letters(self) -> frozenset[str]:
        """Those beyond ASCII, in the text, the tables, the charts and the frame alike."""
        return frozenset(letter for code in self.files.values() for letter in set(code) if not letter.isascii())


def start_typesetting(source: PdfSource, background: Executor) -> Future[bytes]:
    """Typst lets Python run meanwhile. The files are written here, since each write would wait its turn there."""
    with _as_input_errors():
        # Typst takes a picture only as a file, and can read nothing outside this folder.
        folder = tempfile.TemporaryDirectory()
        _write(source, Path(folder.name))
    pdf = background.submit(_typeset, Path(folder.name), _fonts())
    pdf.add_done_callback(lambda _: folder.cleanup())
    return pdf


def _write(source: PdfSource, folder: Path) -> None:
    (folder / "frame.typ").write_bytes((FOLDER / "frame.typ").read_bytes())
    for name, code in source.files.items():
        (folder / name).write_bytes(code.encode())
    if source.logo:
        (folder / "logo").write_bytes(source.logo.data)


def _typeset(folder: Path, fonts: typst.Fonts) -> bytes:
    # No sys_inputs: they reach Typst in a random order, and it then takes its earlier work for out of date.
    with _as_input_errors():
        return typst.compile(str(folder / "main.typ"), root=str(folder), font_paths=fonts, format="pdf", timestamp=0)


@contextlib.contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refuse(f"the PDF can't be made: {error.strerror}", "Make room in the temporary folder.") from error
    except typst.TypstError as error:
        remedy = "Check the logo, and any formula in your own templates or plugins. Or leave pdf out of --format."
        raise refuse(f"the PDF can't be typeset: {error.message}", remedy) from error


@functools.cache
def _fonts() -> typst.Fonts:
    """Only Typst's own, so that every machine gives the same bytes."""
    return typst.Fonts(include_system_fonts=False)


@functools.lru_cache(maxsize=32)
def without_a_font(letters: frozenset[str]) -> list[str]:
    """Typst doesn't say which it lacks. So each is drawn on a page, and compared with the box of one that it does."""
    if not letters:
        return []
    asked = sorted(letters)
    code = "#pagebreak()".join(f'#"\\u{{{ord(letter):x}}}"' for letter in [_IN_NO_FONT, *asked])
    box, *drawn = typst.compile(code.encode(), font_paths=_fonts(), format="svg")
    return [letter for letter, page in zip(asked, drawn, strict=True) if page == box]

"""Renders several reviews, and writes each one's documents to a folder of its own."""

from collections.abc import Collection, Sequence
from pathlib import Path

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.formats.data import to_json
from ilfkit.documents.manifest import sha256
from ilfkit.documents.render import render_each, render_index
from ilfkit.documents.writing import Build, write_build


def build_documents(reviews: Sequence[FullReview], out: Path, formats: Collection[str]) -> tuple[list[Path], list[str]]:
    """The paths written, and the warnings."""
    builds = []
    cautions = []
    for review, (files, about_documents) in zip(reviews, render_each(reviews, formats), strict=True):
        source = review.filing.source
        digest = sha256(files.get("result.json") or to_json(review).encode())
        builds.append(Build(review.filing.stem, source.path, source.sha256, digest, files))
        cautions += about_documents
    index = render_index(reviews, {build.stem: build.files for build in builds}) if len(reviews) > 1 else None
    paths, about_folders = write_build(out, builds, index)
    return paths, [*cautions, *about_folders]

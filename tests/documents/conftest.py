"""Wisconsin is run and built once for all these tests."""

import pytest

import ilfkit
from ilfkit.documents.render import render
from tests.documents.helpers import PROSE


@pytest.fixture(scope="session")
def wisconsin_result():
    return ilfkit.run("wisconsin-2020")


@pytest.fixture(scope="session")
def wisconsin_files(wisconsin_result):
    files, _ = render(wisconsin_result._review, PROSE)
    return files

import shutil

import pytest

from tests.projects import Folder


@pytest.fixture(scope="session")
def first_release(prefect_url, tmp_path_factory):
    project = Folder(tmp_path_factory.mktemp("first")).write()
    project.run("refresh")
    return project


@pytest.fixture
def project(first_release, tmp_path):
    """A copy of the small project after its first release, to change."""
    return Folder(shutil.copytree(first_release.path, tmp_path / "project", symlinks=True))

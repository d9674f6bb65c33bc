from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session", autouse=True)
def _work_folder(tmp_path_factory):
    """No server that a test starts may save work in the user's home."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEMPCLUST_WORK_FOLDER", str(tmp_path_factory.mktemp("work")))
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real networks, which is not part of the project."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real networks are not in ../shared/data")
    return SHARED_DATA

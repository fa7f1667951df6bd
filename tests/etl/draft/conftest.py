import pytest

from bloodnet.pipeline.drafting import write_draft


@pytest.fixture
def region(tmp_path):
    return tmp_path / "region"


@pytest.fixture
def draft(tmp_path, region):
    """Drafts `region` from a text, or from a folder of texts by name."""

    def drafted(content, name="export.csv", stock=False):
        files = content if isinstance(content, dict) else {"": content}
        for inner, text in files.items():
            (path := tmp_path / name / inner).parent.mkdir(exist_ok=True)
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return write_draft(region, tmp_path / name, stock)

    return drafted

"""Writing over a file changes its content, and nothing else about it."""

import os
import stat

import pytest

import bloodnet
from bloodnet.reporting.files import new_file, new_folder


def write(path, text="new"):
    with new_file(path) as draft:
        draft.write_text(text)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.csv").write_text("old")
    return tmp_path / "old.csv"


@pytest.mark.parametrize("make_link", [os.symlink, os.link])
def test_a_link_still_leads_to_the_file_that_others_read(old, tmp_path, make_link):
    make_link(old, tmp_path / "link.csv")
    write(tmp_path / "link.csv")
    assert old.read_text() == "new"
    assert old.samefile(tmp_path / "link.csv")
    assert len(list(tmp_path.iterdir())) == 2


def test_a_link_to_what_is_not_there_yet_is_followed(tmp_path):
    for name in ("file", "folder"):
        (tmp_path / name).symlink_to(f"shared/{name}")
    write(tmp_path / "file")
    with new_folder(tmp_path / "folder") as draft:
        (draft / "links.csv").write_text("new")
    assert [(tmp_path / "shared" / name).read_text() for name in ("file", "folder/links.csv")] == ["new"] * 2


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_the_permissions_stay_and_hold_for_the_draft_too(old, mode):
    old.chmod(mode)
    with new_file(old) as draft:
        draft.write_text("new")
        assert stat.S_IMODE(draft.stat().st_mode) == mode
    assert (stat.S_IMODE(old.stat().st_mode), old.read_text()) == (mode, "new")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_that_root_writes_keeps_its_owner(old):
    os.chown(old, 1234, 5678)
    write(old)
    assert (old.stat().st_uid, old.stat().st_gid) == (1234, 5678)


def test_a_colleagues_file_is_filled_again_and_not_replaced(old, monkeypatch):
    before = old.stat()
    monkeypatch.setattr(os, "geteuid", lambda: before.st_uid + 1)
    write(old)
    assert (old.stat().st_ino, old.read_text()) == (before.st_ino, "new")


def test_a_named_pipe_gets_the_content(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with os.fdopen(os.open(tmp_path / "pipe.csv", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(tmp_path / "pipe.csv")
        assert reader.read() == "new"


def test_a_file_marked_read_only_is_refused(old):
    old.chmod(0o444)
    with pytest.raises(bloodnet.BloodnetError, match="marked read-only"):
        write(old)
    assert old.read_text() == "old"


@pytest.mark.parametrize("linked", [False, True])
def test_a_failure_midway_leaves_the_old_file_and_no_draft(old, tmp_path, linked):
    if linked:
        os.link(old, tmp_path / "link.csv")
    with pytest.raises(ZeroDivisionError), new_file(old) as draft:
        draft.write_text("half")
        raise ZeroDivisionError
    assert {file.read_text() for file in tmp_path.iterdir()} == {"old"}


@pytest.mark.parametrize("name", ["loop.csv", "x" * 300 + ".csv"], ids=["loop", "long"])
def test_a_name_that_cannot_be_is_bad_input(tmp_path, name):
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    with pytest.raises(bloodnet.InputError, match="Choose another place"):
        write(tmp_path / name)

"""A file is written whole or not at all."""

import errno
import json
import os
import re
import signal
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from damrisk import Portfolio, files
from damrisk.files import write_whole
from tests.damrisk import three_dams
from tests.folders import PROJECT
from tests.processes import command, ending, posix_only, python

NOTHING_CHANGED = "No file was written or changed."


def tree(folder):
    """Everything in it, hidden files too."""
    return {
        str(each.relative_to(folder)): each.is_file() and each.read_bytes()
        for each in folder.rglob("*")
    }


def with_no_room_past(size):
    """The limit starts with the first file made in `out`, so that the store is not under it."""
    return f"""
        import resource, sys
        def limit(event, arguments):
            if event == "open" and "/out/" in f"/{{arguments[0]}}" and arguments[1] in ("w", "x"):
                resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
        sys.addaudithook(limit)
    """


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    with Portfolio(folder / "p.db", create=True) as portfolio:
        portfolio.import_files(three_dams.write(folder / "three"))
    return folder / "p.db"


@posix_only
@pytest.mark.parametrize(
    ("typed", "named"),
    [
        ("rank dams -o out/old.csv --store STORE", "out/old.csv"),
        ("rank dams -o out/old.xlsx --store STORE", "out/old.xlsx"),
        ("report lower --trials 0 -o out/old.html --store STORE", "out/old.html"),
        ("export out/new/models --store STORE", r"out/new/models/\w+\.yaml"),
        ("schema -o out/old.json", "out/old.json"),
        ("template model out/new.yaml", "out/new.yaml"),
        ("template examples out/new", r"out/new/[\w-]+\.csv"),
    ],
)
def test_a_command_that_runs_out_of_room_changes_nothing(tmp_path, store, typed, named):
    (tmp_path / "out").mkdir()
    for suffix in ("csv", "xlsx", "html", "json"):
        (tmp_path / "out" / f"old.{suffix}").write_bytes(b"earlier")
    before = tree(tmp_path)
    arguments = [store if word == "STORE" else word for word in typed.split()]
    with command(*arguments, after=with_no_room_past(100), cwd=tmp_path) as process:
        status, errors = ending(process)
    assert status == 1
    assert re.fullmatch(f"Error: {named}: File too large. {NOTHING_CHANGED}\n", errors)
    assert tree(tmp_path) == before


@posix_only
def test_a_kill_halfway_through_a_file_leaves_the_earlier_one(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/s.json").write_bytes(b"earlier")
    # The system then kills the process at the limit.
    scene = f"""{with_no_room_past(100)}
        import signal
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    """
    with command("schema", "-o", "out/s.json", after=scene, cwd=tmp_path) as process:
        assert ending(process)[0] == -signal.SIGXFSZ
    assert (tmp_path / "out/s.json").read_bytes() == b"earlier"


def test_an_export_that_cannot_write_its_last_file_changes_none(tmp_path, store):
    with Portfolio(store) as portfolio:
        *others, last = portfolio.export(tmp_path)
        for file in others:
            file.write_bytes(b"earlier")
        last.unlink()
        last.mkdir()
        before = tree(tmp_path)
        with pytest.raises(IsADirectoryError) as caught:
            portfolio.export(tmp_path, overwrite=True)
    assert caught.value.filename == str(last)
    assert tree(tmp_path) == before


@given(st.lists(st.booleans(), min_size=1, max_size=5), st.data(), st.booleans())
def test_whichever_file_cannot_be_replaced_all_are_put_back(existing, data, has_links):
    """As on Windows, when somebody opens one in Excel after it was checked."""
    rename = os.replace

    def refuse_the_busy_one(source, place):
        if Path(place).name == busy.name:
            raise PermissionError(errno.EACCES, "Access is denied", source, None, place)
        rename(source, place)

    def no_links(*_):
        raise OSError(errno.ENOTSUP, "Not supported")

    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        folder = Path(name)
        paths = [folder / f"{number}.csv" for number in range(len(existing))]
        for file, exists in zip(paths, existing, strict=True):
            if exists:
                file.write_bytes(file.name.encode())
        busy, before = paths[data.draw(st.integers(0, len(paths) - 1))], tree(folder)
        patch.setattr(files, "_PAUSES_FOR_A_BUSY_FILE", (0,))
        patch.setattr(os, "replace", refuse_the_busy_one)
        if not has_links:
            patch.setattr(os, "link", no_links)
        with pytest.raises(PermissionError, match="open in another program") as caught:
            write_whole(dict.fromkeys(paths, b"new"))
        assert str(caught.value).endswith(f"Access is denied: {str(busy)!r}")
        assert tree(folder) == before
        patch.setattr(os, "replace", rename)
        write_whole(dict.fromkeys(paths, b"new"))
        assert tree(folder) == {file.name: b"new" for file in paths}


@pytest.mark.parametrize(
    ("step", "count", "finished"),
    [("fsync", 1, False), ("fsync", 3, False), ("replace", 2, False), ("replace", 3, True)],
)
def test_ctrl_c_leaves_all_files_old_or_all_new(tmp_path, monkeypatch, step, count, finished):
    paths = [tmp_path / name for name in "abc"]
    write_whole(dict.fromkeys(paths, b"old"))
    real, calls = getattr(os, step), []

    def pressing(*arguments):
        real(*arguments)
        calls.append(arguments)
        if len(calls) >= count:  # again and again, also while it is undoing
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(os, step, pressing)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_whole(dict.fromkeys(paths, b"new"))
    finally:
        signal.signal(signal.SIGINT, before)
    assert tree(tmp_path) == dict.fromkeys("abc", b"new" if finished else b"old")


@posix_only
def test_a_link_is_followed_even_to_a_file_that_is_not_there_yet(tmp_path):
    (tmp_path / "shared").mkdir()
    (link := tmp_path / "link.csv").symlink_to("shared/real.csv")
    for data in (b"first", b"second"):
        write_whole({link: data})
        assert link.is_symlink()
        assert tree(tmp_path / "shared") == {"real.csv": data}


@posix_only
def test_permissions_are_those_of_the_earlier_file_or_of_any_new_one(tmp_path):
    old, new, usual = (tmp_path / name for name in ("old", "new", "usual"))
    usual.touch()
    old.touch()
    old.chmod(0o620)
    os.utime(old, (0, 0))
    if os.getuid() == 0:
        os.chown(old, 1234, 5678)
    before = old.stat()
    write_whole({old: b"x", new: b"x"})
    after = old.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (0o100620, before.st_uid, before.st_gid)
    assert after.st_mtime >= usual.stat().st_mtime
    assert new.stat().st_mode == usual.stat().st_mode


@posix_only
@pytest.mark.parametrize(
    ("locked", "advice"), [("s.json", "It is read-only"), (".", "may not make files in its folder")]
)
def test_what_is_read_only_is_not_replaced(locked, advice):
    as_a_plain_user = """
        import os, damrisk.cli.app, damrisk.interrupts, damrisk.memory, loaders.models
        loaders.models.schema()
        if os.getuid() == 0:
            os.setuid(65534)
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "s.json").write_bytes(b"earlier")
        (folder / "s.json").chmod(0o666)
        folder.chmod(0o777)
        (folder / locked).chmod(0o555)
        with command("schema", "-o", "s.json", after=as_a_plain_user, cwd=folder) as process:
            status, errors = ending(process)
        assert status == 1
        assert re.fullmatch(f"Error: s.json: Permission denied. .*{advice}.*\n", errors)
        assert tree(folder) == {"s.json": b"earlier"}


@posix_only
def test_the_longest_name_is_written_and_a_longer_one_is_named(tmp_path):
    longest = "x" * os.pathconf(tmp_path, "PC_NAME_MAX")
    write_whole({tmp_path / longest: b"x"})
    with pytest.raises(OSError, match=f"too long.*{longest}y"):
        write_whole({tmp_path / longest: b"y", tmp_path / f"{longest}y": b"y"})
    assert tree(tmp_path) == {longest: b"x"}


@posix_only
def test_a_pipe_is_written_to_and_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    with ThreadPoolExecutor() as threads:
        writing = threads.submit(write_whole, {pipe: b"x" * 200_000})
        assert pipe.read_bytes() == b"x" * 200_000
        writing.result()
    assert stat.S_ISFIFO(pipe.stat().st_mode)


@posix_only
def test_standard_output_may_be_a_pipe_or_a_file_with_other_output(tmp_path):
    (link := tmp_path / "out").symlink_to("/dev/fd/1")
    arguments = ("-m", "damrisk", "schema", "-o", link)
    with python(*arguments) as process:
        schema = process.communicate()[0]
    assert "properties" in json.loads(schema)
    with (tmp_path / "log").open("wb", buffering=0) as log:
        log.write(b"before\n")
        subprocess.run([sys.executable, *arguments], stdout=log, cwd=PROJECT, check=True)
        log.write(b"after\n")
    assert (tmp_path / "log").read_text(encoding="utf-8") == f"before\n{schema}after\n"

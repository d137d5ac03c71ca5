"""Saves dams from a process of its own: `python -m tests.graphstore.writer ADDRESS MODE NAME`."""

import subprocess
import sys

from graphstore import copy_store, migrations, open_store
from graphstore.sqlite import database
from tests.folders import PROJECT
from tests.graphstore.sample import save, simple

SAVES = 4
MANY = 150


def writer(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "tests.graphstore.writer", *arguments],
        cwd=PROJECT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def wait_to_be_killed(done, total):
    if done == total:
        print("written", flush=True)
        sys.stdin.read()


def stop_halfway_through_the_upgrade():
    """Our steps are taken, and then one more, which writes and never ends."""

    def halting(statement):
        yield statement
        wait_to_be_killed(1, 1)

    sql = halting("CREATE TABLE half AS SELECT randomblob(1000000)")
    cypher = halting("CREATE (:Damrisk:Half)")
    migrations.MIGRATIONS += (migrations.Migration(migrations.FORMAT + 1, sql, {}, cypher),)
    database._WRITER_CACHE_KIB = 16


def main(address, mode, name):
    if mode == "copy":
        database._WRITER_CACHE_KIB = 16
        copy_store(open_store(name).contents, address, wait_to_be_killed)
        return
    with open_store(address, create=True) as store:
        if mode == "race":
            for turn in range(SAVES):
                shared = simple("shared", description=f"{name} {turn}")
                save(store, simple(f"{name} {turn}"), shared, author=name)
        elif mode == "upgrade":
            stop_halfway_through_the_upgrade()
            store.upgrade()
        else:
            # As in a large import, pages must reach the file before the commit.
            database._WRITER_CACHE_KIB = 16
            save(store, simple(name))
            dams = [simple(name, p=0.5), *(simple(str(i)) for i in range(MANY))]
            save(store, *dams, progress=wait_to_be_killed)


if __name__ == "__main__":
    main(*sys.argv[1:])

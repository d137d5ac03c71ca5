"""A real Neo4j Community server for tests and benchmarks, fetched through Maven.

To run one by hand until Ctrl+C: `python -m tests.neo4j_server [--version V] [--port P]`.
It needs Maven, and Java 17 or 21 (the 2026 releases: 21 or later), taken from JAVA_HOME if set.
"""

import argparse
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import neo4j

from tests.ports import free_port

VERSION = os.environ.get("DAMRISK_TEST_NEO4J", "5.26.30")
OLDEST = "5.26.0"
"""The first that the manual allows. `tests/graphstore/neo4j/test_small_old_server.py` runs it."""
USERNAME = "neo4j"
SECONDS_TO_START = 300
SHORT_LIVED = ("-Xmx1g", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
"""Java's options for tests, which are over before its optimizing compiler would pay its way."""

_POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>damrisk</groupId><artifactId>neo4j-for-tests</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>
  </dependency></dependencies>
</project>
"""
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
_OPENS = [f"--add-opens=java.base/{p}=ALL-UNNAMED" for p in ("java.nio", "java.io", "sun.nio.ch")]
_SETTINGS = {
    "server.bolt.enabled": "true",
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "server.memory.pagecache.size": "512m",
    "db.tx_log.preallocate": "false",
}


def java() -> str | None:
    home = os.environ.get("JAVA_HOME")
    return shutil.which("java", path=Path(home, "bin") if home else None)


def missing_tools() -> list[str]:
    return [name for name, path in (("Java", java()), ("Maven", shutil.which("mvn"))) if not path]


def fetch(version: str = VERSION) -> Path:
    """The folder of Neo4j's jars, which are downloaded once into the user's cache."""
    caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    jars = Path(caches or Path.home() / ".cache", "damrisk", f"neo4j-{version}")
    if jars.exists():
        return jars
    jars.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=jars.parent) as work:
        Path(work, "pom.xml").write_text(_POM.format(version=version), encoding="utf-8")
        maven = [shutil.which("mvn"), "--batch-mode", "--quiet", _COPY]
        options = ["-DincludeScope=runtime", "-DoutputDirectory=lib", "-Dmdep.prependGroupId=true"]
        subprocess.run([*maven, *options], cwd=work, check=True)
        try:
            Path(work, "lib").rename(jars)
        except OSError:
            if not jars.exists():  # otherwise another process has just fetched them
                raise
    return jars


def _certify(folder: Path) -> dict[str, str]:
    """The settings that offer TLS with a self-signed certificate; none without openssl."""
    if not shutil.which("openssl"):
        return {}
    folder.mkdir(parents=True, exist_ok=True)
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost"
    files = "-keyout private.key -out public.crt"
    subprocess.run(f"{request} {files}".split(), cwd=folder, check=True, capture_output=True)
    return {
        "server.bolt.tls_level": "OPTIONAL",
        "dbms.ssl.policy.bolt.enabled": "true",
        "dbms.ssl.policy.bolt.base_directory": "certificates/bolt",
        "dbms.ssl.policy.bolt.client_auth": "NONE",
    }


class Neo4jServer:
    """A server on loopback that keeps its data in `home`. It runs inside a `with` block."""

    def __init__(self, home, *, version=VERSION, port=None, jvm=SHORT_LIVED, settings=None):
        self.home = Path(home)
        self.version = version
        self.port = port or free_port()
        self.address = f"neo4j://127.0.0.1:{self.port}"
        self.password = secrets.token_hex(12)
        self.environment = {"NEO4J_USERNAME": USERNAME, "NEO4J_PASSWORD": self.password}
        self.process = None
        self._java = [java(), *_OPENS, *jvm, "-cp", str(fetch(version) / "*")]
        listening = {
            f"server.bolt.{use}_address": f"127.0.0.1:{self.port}"
            for use in ("listen", "advertised")
        }
        self.tls = _certify(self.home / "certificates" / "bolt")
        chosen = _SETTINGS | listening | self.tls | (settings or {})
        lines = [f"{name}={value}\n" for name, value in chosen.items()]
        (self.home / "conf").mkdir(parents=True, exist_ok=True)
        (self.home / "conf" / "neo4j.conf").write_text("".join(lines), encoding="utf-8")
        subprocess.run(
            [*self._java, "org.neo4j.cli.AdminTool", "dbms", "set-initial-password", self.password],
            env=os.environ | {"NEO4J_HOME": str(self.home)},
            check=True,
            capture_output=True,
        )

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def driver(self):
        return neo4j.GraphDatabase.driver(
            f"bolt://127.0.0.1:{self.port}",
            auth=(USERNAME, self.password),
            notifications_min_severity="OFF",
        )

    def run(self, cypher, **parameters):
        """Run a statement past the product, as another user of the database would."""
        with self.driver() as driver, driver.session() as session:
            return session.run(cypher, parameters).data()

    def clear(self):
        self.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 500 ROWS")

    def start(self):
        entry = "CommunityEntryPoint" if self.version.startswith("5.") else "Neo4jCommunity"
        folders = [f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        with (self.home / "console.log").open("ab") as log:
            self.process = subprocess.Popen(
                [*self._java, f"org.neo4j.server.{entry}", *folders, "--console-mode"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        try:
            self._await_database()
            # Neo4j starts without complaint, and reports its usage, if it finds no settings.
            [reporting] = self.run("SHOW SETTINGS 'dbms.usage_report.enabled' YIELD value")
            if reporting["value"] != "false":
                raise RuntimeError("Neo4j did not read its settings.")
        except BaseException:
            self.stop()
            raise

    def stop(self):
        """Kill the server, as a power cut would. `start` brings it back with its data."""
        self.process.kill()
        self.process.wait()

    def _await_database(self):
        deadline = time.monotonic() + SECONDS_TO_START
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(neo4j.exceptions.DriverError, neo4j.exceptions.TransientError):
                self.run("MATCH (n) RETURN count(n)")
                return
            time.sleep(0.5)
        log = (self.home / "console.log").read_text(encoding="utf-8", errors="replace")
        raise RuntimeError(f"Neo4j did not start:\n{log[-4000:]}")


def main():
    parser = argparse.ArgumentParser(description="Run a throwaway Neo4j until Ctrl+C.")
    parser.add_argument("--version", default=VERSION)
    parser.add_argument("--port", type=int, help="default: a free one")
    parser.add_argument("--fetch", action="store_true", help="only download it, and the oldest")
    arguments = parser.parse_args()
    if missing := missing_tools():
        parser.error(f"install {' and '.join(missing)} first")
    if arguments.fetch:
        print(fetch(arguments.version), fetch(OLDEST), sep="\n")
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # or Java would outlive us
    with (
        tempfile.TemporaryDirectory() as home,
        Neo4jServer(home, version=arguments.version, port=arguments.port) as server,
        suppress(KeyboardInterrupt),
    ):
        for name, value in ({"DAMRISK_STORE": server.address} | server.environment).items():
            print(f"export {name}={value}", flush=True)
        server.process.wait()


if __name__ == "__main__":
    main()

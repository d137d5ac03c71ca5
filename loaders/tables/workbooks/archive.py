"""The XML parts of a zipped workbook, read within the limits."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser
from zipfile import ZipFile

from engine.errors import refusal
from loaders.tables.grid import MAX_UNPACKED_BYTES

_CHUNK = 1 << 16
_MAX_HELD = 30_000_000
"""Bytes of XML that are held as elements at once: a row, or a list of sheets or of styles."""


class Archive:
    def __init__(self, data: bytes, name: str) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise refusal(name, f"The workbook unpacks to more than {limit} MB. Split it.")
        self._parts = {part.replace("\\", "/").lower(): part for part in self._zip.namelist()}

    def has(self, part: str) -> bool:
        return part.lower() in self._parts

    def tree(self, part: str) -> Element:
        *_, (_, root) = self._events(part, set())
        return root

    def elements(self, part: str, *names: str) -> Iterator[tuple[str, Element]]:
        """The elements with these names, in any namespace. Each is emptied after its turn."""
        wanted = set(names)
        for name, element in self._events(part, wanted):
            if name in wanted:
                yield name, element
                element.clear()

    def _events(self, part: str, wanted: set[str]) -> Iterator[tuple[str, Element]]:
        """The wanted elements as each ends, and last the root."""
        parser: Any = XMLPullParser(["end"])
        names: dict[str, str] = {}
        held, element = 0, Element("")
        with self._zip.open(self._parts[part.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                held += len(chunk)
                if held > _MAX_HELD or b"<!ENTITY" in chunk:
                    raise ValueError("no spreadsheet writes this")
                parser.feed(chunk)
                for _, element in parser.read_events():
                    if (name := names.get(element.tag)) is None:
                        name = names[element.tag] = local(element.tag)
                    if name in wanted:
                        held = 0
                        yield name, element
        parser.close()
        yield "", element


def local(name: str) -> str:
    """An element's or attribute's name without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """By their local names. Of two with one name, the first is kept."""
    return {local(name): value for name, value in reversed(element.attrib.items())}

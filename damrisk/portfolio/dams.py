"""The dams themselves: list them, load and explain one, and write them out."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from damrisk.arguments import GuidelineChoice, several
from damrisk.frames import frame
from damrisk.one_dam.assessment import Assessment
from damrisk.one_dam.running import Upload, naming_the_dam, read_model, run
from damrisk.portfolio.base import PortfolioBase, way_of_combining
from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.errors import DamriskError, InputError
from graphstore import SavedDam, SaveReport, open_store
from loaders.models import file_names, model_text

if TYPE_CHECKING:
    import pandas as pd


class Dams(PortfolioBase):
    def dams(self) -> pd.DataFrame:
        """The dams that have a model, by id."""
        rows = ({"dam": dam.id, **vars(dam)} for dam in self._store.dams())
        return frame(rows, ("dam", "name", "revision"))

    def load(self, dam: str) -> SavedDam:
        """A dam's model with its revision, which `save` takes back as `based_on`."""
        return self._store.load(dam)

    def explain(
        self,
        dam: str,
        *,
        revision: int | None = None,
        combine: Combine | None = None,
        joint: Joint | None = None,
        dependence: Dependence | None = None,
        intervention: bool = True,
        alternatives: str | Iterable[str] = (),
        guidelines: GuidelineChoice | None = None,
    ) -> Assessment:
        """Like `damrisk.run`, for a stored dam and with the portfolio's settings."""
        store = self._store
        model = store.load(dam).dam if revision is None else store.load_revision(dam, revision)
        with naming_the_dam(model):
            return run(
                model,
                combine=way_of_combining(combine, model, self.settings()),
                joint=joint,
                dependence=dependence,
                intervention=intervention,
                alternatives=alternatives,
                guidelines=self._guidelines(guidelines),
            )

    def model_files(self, dams: str | Iterable[str] | None = None) -> Iterator[tuple[str, bytes]]:
        """The name and contents of each dam's file: the same bytes from any store."""
        return ((name, data) for _, name, data in self._model_files(dams))

    def export(
        self,
        folder: str | os.PathLike[str],
        dams: str | Iterable[str] | None = None,
        *,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write a model file for each dam, and return their paths.

        An earlier export is replaced. A file with edits or comments of its own is replaced only
        with `overwrite`.
        """
        target = Path(folder)
        if target.exists() and not target.is_dir():
            raise DamriskError(f'"{target}" is a file. Export takes a folder.')
        files = [(dam, target / name, data) for dam, name, data in self._model_files(dams)]
        for dam, file, data in [] if overwrite else files:
            if file.exists() and not self._is_an_export(dam, file.read_bytes(), data):
                raise DamriskError(
                    f'"{file}" has contents that the portfolio does not hold, so nothing was '
                    "exported. Choose another folder, or overwrite it with --overwrite."
                )
        target.mkdir(parents=True, exist_ok=True)
        for _, file, data in files:
            file.write_bytes(data)
        return [file for _, file, _ in files]

    def copy_to(self, address: str | os.PathLike[str]) -> SaveReport:
        """Copy settings, dams, history and inventory into a new or empty store: a backup."""
        with open_store(address, create=True) as target:
            return self._store.copy_to(target, self._reporter("Copying"))

    def _model_files(self, dams: str | Iterable[str] | None) -> Iterator[tuple[str, str, bytes]]:
        names = file_names(dam.id for dam in self._store.dams())
        chosen = list(names if dams is None else dict.fromkeys(several(dams)))
        progress = self._reporter("Exporting")
        for done, saved in enumerate(self._store.load_many(chosen), 1):
            yield saved.dam.id, names[saved.dam.id], model_text(saved.dam).encode()
            if progress:
                progress(done, len(chosen))

    def _is_an_export(self, dam: str, existing: bytes, latest: bytes) -> bool:
        """Whether these bytes could be written again from the dam's history."""
        existing = existing.replace(b"\r\n", b"\n")  # as Git checks text out on Windows
        if existing == latest:
            return True
        try:
            model = read_model(Upload(dam, existing))
        except InputError:
            return False
        known = {revision.fingerprint for revision in self._store.history(dam)}
        return model.fingerprint() in known and model_text(model).encode() == existing

"""What a report calls a ranked alternative or investigation, and a part of a ranking."""

from damrisk.present.display.frames import Row


def row_name(row: Row, one_dam: bool) -> str:
    return str(row["name"]) if one_dam else f"{row['dam_name']}: {row['name']}"


def quoted_name(row: Row, one_dam: bool) -> str:
    return f"\u201c{row['name']}\u201d" + ("" if one_dam else f" at {row['dam_name']}")


def best_of(shown: int, whole: int) -> str:
    return f": the best {shown:,} of {whole:,}" if shown < whole else ""

"""Writing plans, instances and plants as JSON, CSV, TSV or xlsx."""

import errno
import json
import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from lotsizing.io.data_tables import items_sheet, plant_data_sheets
from lotsizing.io.files.atomic import FilePath, atomic_path, check_writable
from lotsizing.io.files.sheets import SheetData, write_delimited, write_workbook
from lotsizing.io.plan_tables import methods_of, plans_sheet, plant_sheets
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance, needs_a_plant
from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
TABLE_SUFFIXES = (*_DELIMITERS, ".xlsx")
SUFFIXES = (*TABLE_SUFFIXES, ".json", ".jsonl")


def write(
    content: Result | Instance | Plant | Iterable[Result] | Iterable[Instance], path: FilePath
) -> None:
    """Write a result's plan, an instance, many of either, or a plant."""
    check_output(path, SUFFIXES)
    if isinstance(content, Plant | PlantResult):
        _write_plant(content, path)
        return
    is_catalogue = not isinstance(content, Result | Instance)
    entries: list[Any] = list(content) if is_catalogue else [content]  # type: ignore[arg-type]
    if any(isinstance(entry, Plant | PlantResult) for entry in entries):
        raise TypeError("a plant or its result needs a file of its own")
    if all(isinstance(entry, Result) for entry in entries):
        methods, has_lead_times = methods_of([each.plan.instance for each in entries if each.plan])
        write_plans(
            entries,
            path,
            methods,
            is_catalogue=is_catalogue,
            is_named=is_catalogue or bool(entries[0].name),
            has_lead_times=has_lead_times,
        )
    elif all(isinstance(entry, Instance) for entry in entries):
        write_instances(entries, path, entries, is_catalogue=is_catalogue)
    else:
        raise TypeError("write takes a Result, an Instance, several of one kind, or a Plant")


def _write_plant(content: Plant | PlantResult, path: FilePath) -> None:
    if _is_json(path):
        _write_json([content], path, is_catalogue=False)
    elif isinstance(content, PlantResult):
        write_sheets(path, *plant_sheets(content))
    elif Path(path).suffix.lower() == ".xlsx":
        write_sheets(path, *plant_data_sheets(content))
    else:
        problem = "a plant is two tables or more, in as many sheets; write it as .xlsx or .json"
        raise InvalidInput(problem, os.fspath(path))


def check_output(path: FilePath, suffixes: Sequence[str], inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    target, name = Path(path), os.fspath(path)
    if target.suffix.lower() not in suffixes:
        raise InvalidInput(f"the name must end in one of {', '.join(suffixes)}", name)
    if target.exists() and any(os.path.exists(each) and target.samefile(each) for each in inputs):
        raise InvalidInput(
            "this is the input, which is never overwritten; choose another name", name
        )
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "this is a folder", name)
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", name)
    check_writable(path)


def to_json(data: dict[str, Any]) -> str:
    """An object for people to read: a line for each key, and for each method or item."""

    def value(content: Any) -> str:
        if isinstance(content, list) and content and isinstance(content[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(each)}" for each in content) + "\n  ]"
        return json.dumps(content)

    return (
        "{\n"
        + ",\n".join(f"  {json.dumps(key)}: {value(content)}" for key, content in data.items())
        + "\n}"
    )


def _write_json(
    entries: Iterable[Result | Instance | Plant], path: FilePath, *, is_catalogue: bool
) -> None:
    is_lines = Path(path).suffix.lower() == ".jsonl"
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="utf-8", newline="\n") as file,
    ):
        if is_lines or not is_catalogue:
            file.writelines(
                (json.dumps if is_lines else to_json)(entry.to_dict()) + "\n" for entry in entries
            )
        else:
            file.write("[")
            file.writelines(
                f"{',' if k else ''}\n{json.dumps(entry.to_dict())}"
                for k, entry in enumerate(entries)
            )
            file.write("\n]\n")


def write_sheets(path: FilePath, *tables: SheetData) -> None:
    """Write tables in the format of the suffix."""
    suffix = Path(path).suffix.lower()
    with atomic_path(path) as temporary:
        if suffix == ".xlsx":
            write_workbook(temporary, tables)
        else:
            write_delimited(temporary, _DELIMITERS[suffix], tables)


def _is_json(path: FilePath) -> bool:
    return Path(path).suffix.lower() in (".json", ".jsonl")


def write_plans(
    results: Iterable[Result],
    path: FilePath,
    methods: Sequence[str],
    *,
    is_catalogue: bool,
    is_named: bool,
    has_lead_times: bool,
) -> None:
    """Write results as they arrive. `methods` names the columns of lots, for all the items."""
    if _is_json(path):
        _write_json(results, path, is_catalogue=is_catalogue)
    else:
        table = plans_sheet(results, methods, is_named=is_named, has_lead_times=has_lead_times)
        write_sheets(path, table)


def write_instances(
    instances: Iterable[Instance],
    path: FilePath,
    samples: Collection[Instance],
    *,
    is_catalogue: bool,
) -> None:
    """Write instances as they arrive. Between them, `samples` have every field and timeline."""
    if _is_json(path):
        _write_json(instances, path, is_catalogue=is_catalogue)
    elif any(map(needs_a_plant, samples)):
        problem = "a table holds components or operations only as part of a Plant; or use .json"
        raise InvalidInput(problem, os.fspath(path))
    else:
        write_sheets(path, items_sheet(instances, samples, is_catalogue=is_catalogue))

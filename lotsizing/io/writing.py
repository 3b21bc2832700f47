"""`write()`: plans and instances as JSON, CSV, TSV or xlsx."""

import errno
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from lotsizing.io.files.atomic import atomic_path
from lotsizing.io.files.sheets import Block, write_delimited, write_workbook
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import ITEM_SERIES, ITEM_SINGLES, METHOD_SERIES
from lotsizing.model.instance import Instance
from lotsizing.model.result import Result
from lotsizing.model.text import plain

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
TABLE_SUFFIXES = (*_DELIMITERS, ".xlsx")
SUFFIXES = (*TABLE_SUFFIXES, ".json", ".jsonl")
_SINGLES = tuple(field for field in ITEM_SINGLES if field != "name")

FilePath = str | os.PathLike[str]


def write(
    content: Result | Instance | Iterable[Result] | Iterable[Instance], path: FilePath
) -> None:
    """Write a result's plan, an instance, or many of either. The file's suffix picks the format.

    The file is written whole or not at all. `read_plan` reads plans back, and `read` and
    `read_many` read instances.
    """
    check_output(path, SUFFIXES)
    is_catalogue = not isinstance(content, Result | Instance)
    entries: list[Any] = list(content) if is_catalogue else [content]  # type: ignore[arg-type]
    if all(isinstance(entry, Result) for entry in entries):
        methods = {
            label: None for r in entries if r.plan for label in r.plan.instance.method_labels
        }
        write_plans(
            entries,
            path,
            list(methods),
            is_catalogue=is_catalogue,
            is_named=is_catalogue or bool(entries[0].name),
            has_lead_times=any(r.plan.instance.lead_times.any() for r in entries if r.plan),
        )
    elif all(isinstance(entry, Instance) for entry in entries):
        write_instances(entries, path, entries, is_catalogue=is_catalogue)
    else:
        raise TypeError("write takes a Result, an Instance, or several of one kind")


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
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise PermissionError(errno.EACCES, "no permission to write here", name)


def to_json(data: dict[str, Any]) -> str:
    """An object for people to read: a line a key, and a line a method."""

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
    entries: Iterable[Result | Instance], path: FilePath, *, is_catalogue: bool
) -> None:
    is_lines = Path(path).suffix.lower() == ".jsonl"
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8") as file:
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


def write_table(path: FilePath, title: str, header: Sequence[str], blocks: Iterable[Block]) -> None:
    """Write a table in the format of the suffix; `title` names a workbook's sheet."""
    suffix = Path(path).suffix.lower()
    with atomic_path(path) as temporary:
        if suffix == ".xlsx":
            write_workbook(temporary, title, header, blocks)
        else:
            write_delimited(temporary, _DELIMITERS[suffix], header, blocks)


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
        return

    def blocks() -> Iterator[Block]:
        for number, result in enumerate(results, 1):
            plan = result.plan
            columns: list[Any] = [()] * (len(methods) + has_lead_times + 5)
            if plan is not None:
                instance = plan.instance
                lots = dict(zip(instance.method_labels, plan.production, strict=True))
                columns = [
                    instance.period_labels,
                    instance.demand,
                    *(lots.get(label, ()) for label in methods),
                ]
                columns += [plan.arrivals.sum(axis=0)] if has_lead_times else []
                columns += [plan.stock, plan.backlog, plan.safety_deficit]
            names = [[result.name or str(number)] * (len(columns[0]) or 1)] if is_named else []
            cost = "" if result.cost is None else plain(result.cost)
            yield [*names, *columns, [str(result.status)], [cost], [result.message or ""]]

    lots = [label if label == "production" else f"{label}:production" for label in methods]
    header = [
        "period",
        "demand",
        *lots,
        *["arrivals"] * has_lead_times,
        "stock",
        "backlog",
        "safety_deficit",
        "status",
        "total_cost",
        "message",
    ]
    write_table(path, "Plan", ["item", *header] if is_named else header, blocks())


def _instance_columns(instance: Instance) -> dict[str, Any]:
    data = instance.to_dict()
    columns: dict[str, Any] = {
        field: instance.series(field) for field in ITEM_SERIES if field in data
    }
    for j, method in enumerate(data.get("methods", [data])):
        prefix = f"{instance.method_labels[j]}:" if "methods" in data else ""
        stated = [field for field in METHOD_SERIES if field in method] or ["unit_cost"] * bool(
            prefix
        )
        columns |= {prefix + field: instance.series(field)[j] for field in stated}
        if "lead_time" in method:
            columns[f"{prefix}lead_time"] = [method["lead_time"]]
    return columns | {
        field: ["true" if data[field] is True else data[field]]
        for field in _SINGLES
        if field in data
    }


def write_instances(
    instances: Iterable[Instance],
    path: FilePath,
    samples: Iterable[Instance],
    *,
    is_catalogue: bool,
) -> None:
    """Write instances as they arrive. Between them, `samples` state every field that is needed."""
    if _is_json(path):
        _write_json(instances, path, is_catalogue=is_catalogue)
        return
    fields = list({field: None for sample in samples for field in _instance_columns(sample)})

    def blocks() -> Iterator[Block]:
        for number, instance in enumerate(instances, 1):
            columns = _instance_columns(instance)
            name = (
                [instance.name or str(number)] * instance.n_periods
                if is_catalogue
                else [instance.name or ""]
            )
            yield [name, instance.period_labels, *(columns.get(field, ()) for field in fields)]

    write_table(path, "Data", ["item" if is_catalogue else "name", "period", *fields], blocks())

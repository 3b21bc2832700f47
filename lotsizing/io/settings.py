"""`--settings`: a TOML file of options, under the names that they have on the command line."""

import json
import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from lotsizing.io.files.atomic import FilePath, atomic_path
from lotsizing.io.files.cells import label_of
from lotsizing.io.files.sources import check_size
from lotsizing.io.tables.options import TableOptions, flag_for
from lotsizing.io.tables.overrides import Typed
from lotsizing.model.faults import InvalidInput, InvalidInstance
from lotsizing.model.text import printable

_MOST_BYTES = 1_000_000
_PAIRS = ("overrides", "columns", "where", "with_tables")
_DEFAULTS = {each.name: each.default for each in fields(TableOptions)}
del _DEFAULTS["joins_all_sheets"]
_DEFAULTS |= {"overrides": (), "holding_rate": None}
_KEYWORDS = {flag_for(keyword)[2:]: keyword for keyword in _DEFAULTS}


def read_settings(path: FilePath) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options for reading, by their keywords, and the others as they stand in the file."""
    try:
        with open(path, "rb") as file:
            content = file.read(_MOST_BYTES + 1)
        check_size(len(content), _MOST_BYTES, "the file")
        try:
            is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")  # as PowerShell writes it
            stated = tomllib.loads(content.decode("utf-16" if is_wide else "utf-8-sig"))
        except (ValueError, RecursionError) as error:
            raise InvalidInput(f"this is not TOML in UTF-8 ({error})") from None
        stated = {key.lstrip("-").replace("_", "-"): value for key, value in stated.items()}
        saved = {_KEYWORDS[key]: _value(key, x) for key, x in stated.items() if key in _KEYWORDS}
    except InvalidInput as error:
        raise InvalidInstance(error.faults, os.fspath(path)) from None
    folder = os.path.dirname(path)
    saved["with_tables"] = tuple(
        (kind, file if file.startswith("#") else os.path.join(folder, file))
        for kind, file in saved.get("with_tables", ())
    )
    return saved, {key: value for key, value in stated.items() if key not in _KEYWORDS}


def _text(value: Any) -> str:
    return json.dumps(value, default=str) if isinstance(value, list | bool) else label_of(value)


def _value(key: str, value: Any) -> Any:
    keyword = _KEYWORDS[key]
    if _DEFAULTS[keyword] is False:
        if not isinstance(value, bool):
            raise InvalidInput(f"{key} must be true or false, not {value!r}")
        return value
    if _DEFAULTS[keyword] != ():
        return value if keyword == "periods" else Typed(_text(value))
    if isinstance(value, dict):
        joint = {"where": ",", "column": "+"}.get(key)
        lists = {name: x for name, x in value.items() if joint and isinstance(x, list)}
        value = value | {name: str(joint).join(map(_text, x)) for name, x in lists.items()}
        value = [f"{name.removesuffix('=')}={_text(x)}" for name, x in value.items()]
    texts = tuple(map(_text, value if isinstance(value, list) else [value]))
    if keyword not in _PAIRS:
        return texts
    if odd := [text for text in texts if "=" not in text]:
        raise InvalidInput(f"each of {key} is written NAME=VALUE, and {odd[0]!r} is not")
    return tuple((name, Typed(rest)) for name, _, rest in (x.partition("=") for x in texts))


def merged(saved: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The saved options under the given ones. Of a list, only entries of the same name give way."""
    options = dict(given)
    if given.get("day_first") or given.get("month_first"):
        saved = {key: x for key, x in saved.items() if key not in ("day_first", "month_first")}
    for keyword, value in saved.items():
        own = given.get(keyword)
        if keyword in _PAIRS:
            names = {_name(name) for name, _ in own or ()}
            if keyword == "overrides":  # what replaces a field also takes the place of its changes
                names |= {name + sign for name in names for sign in "+-*"}
            if keyword == "where":
                names |= {name.removesuffix("!") + sign for name in names for sign in ("", "!")}
            options[keyword] = (*(x for x in value if _name(x[0]) not in names), *(own or ()))
        elif keyword == "ignore":
            options[keyword] = (*value, *(own or ()))
        elif own is None or own is False:
            options[keyword] = value
    return options


def _name(text: str) -> str:
    return text.strip().removesuffix("=").casefold()


def write_settings(
    path: FilePath, given: Mapping[str, Any], others: Mapping[str, Any], main: str, guessed: str
) -> None:
    """Write the options with which `main` is read. Those that were `guessed` get a comment."""
    folder = Path(path).resolve().parent

    def moved(text: str) -> str:
        """A file as seen from the settings. Next week's workbook may have another name."""
        file, _, sheet = text.rpartition("#")
        with suppress(OSError, ValueError):
            if not os.path.exists(text) and (not file or os.path.samefile(file, main)):
                return f"#{sheet}" if "#" in text else text
            return text if os.path.isabs(text) else Path(os.path.relpath(text, folder)).as_posix()
        return os.path.abspath(text)

    def toml(value: Any) -> str:
        if isinstance(value, list | tuple):
            return "[\n" + "".join(f"    {toml(each)},\n" for each in value) + "]"
        return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")

    stated = dict(given) | {"with_tables": [(x, moved(file)) for x, file in given["with_tables"]]}
    stated |= {keyword: ["=".join(pair) for pair in stated[keyword]] for keyword in _PAIRS}
    options = {key: stated[keyword] for key, keyword in _KEYWORDS.items() if stated.get(keyword)}
    lines = [f"# Check these, which inspect chose: {printable(guessed)}"] * bool(guessed)
    lines += [f"{key} = {toml(value)}" for key, value in (options | dict(others)).items()]
    with atomic_path(path) as temporary:
        temporary.write_text("".join(f"{line}\n" for line in lines), "utf-8", "backslashreplace")

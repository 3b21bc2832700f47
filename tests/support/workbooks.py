"""Making data.xlsx, and editing its XML as other programs would have written it."""

import re
import zipfile

import openpyxl


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save("data.xlsx")
    return made


def edit_xml(pattern, new):
    with zipfile.ZipFile("data.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(re.search(pattern, part) for part in parts.values())
    with zipfile.ZipFile("data.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(pattern, new, part))

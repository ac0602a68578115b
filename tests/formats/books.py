"""A workbook as a planner would type it, and ways to change it."""

import io
import zipfile
from datetime import time

from openpyxl import Workbook

from tests.days import TABLE


def workbook(*changes):
    """The day as a planner would type it, and then changed."""
    book = Workbook()
    header, *rows = (line.split(",") for line in TABLE.splitlines())
    sheets = {
        "trucks": [header, *([t, s, time.fromisoformat(r), p, int(q)] for t, s, r, p, q in rows)],
        "docks": [["name", "doors", "capacity", "products"], ["East", 2, 20, "Thé, 007"], ["West", 1, None, "007"]],
        "settings": [
            ["name", "Yard"],
            ["Handling time", 1.5],
            ["travel", 10],
            ["changeover_time", 5],
            ["transfer_time", 2.5],
        ],
    }
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for change in changes:
        change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def put(sheet, reference, value, number_format=None):
    def change(book):
        book[sheet][reference] = value
        if number_format:
            book[sheet][reference].number_format = number_format

    return change


def rename(old, new):
    return lambda book: setattr(book[old], "title", new)


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, change(text) if "worksheets/" in name else text, zipfile.ZIP_DEFLATED)
    return result.getvalue()


def sheet(name, *rows):
    """Add the rows to this sheet, which may be new."""

    def change(book):
        target = book[name] if name in book else book.create_sheet(name)
        for row in rows:
            target.append(row)

    return change


def column(sheet, letter, *values, number_format=None):
    """From the heading down."""

    def change(book):
        for row, value in enumerate(values, 1):
            put(sheet, f"{letter}{row}", value, number_format)(book)

    return change


def book_of(**sheets):
    """A workbook with just these sheets, each a list of rows."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet(name, *rows)(book)
    book.save(content := io.BytesIO())
    return content.getvalue()

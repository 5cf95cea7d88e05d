"""Ways in which people save a table. Each takes clean rows and gives a file's bytes."""

import csv
import gzip
import io
from datetime import date
from decimal import Decimal

import openpyxl

SWAP = str.maketrans(",.", ".,")


def grouped(text, mark=","):
    return f"{Decimal(text):,f}".replace(",", mark)


def text_file(
    *,
    number=str,
    fraction=None,
    day=date.isoformat,
    word=str,
    title=str,
    cell=str,
    above=(),
    gaps=False,
    reverse=False,
    encoding="utf-8",
    packed=False,
    **dialect,
):
    def save(rows, kinds):
        spell = {
            "number": number,
            "fraction": fraction or number,
            "date": lambda text: day(date.fromisoformat(text)),
            "word": word,
            "text": str,
        }
        lines = [[title(name) for name in kinds]]
        for row in rows:
            lines.append([cell(spell[kind](row[name])) if row[name] else "" for name, kind in kinds.items()])
            lines += [[], [""] * len(kinds)] * gaps
        text = io.StringIO()
        csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(
            [*above, *(line[::-1] if reverse else line for line in lines)]
        )
        return (gzip.compress if packed else bytes)(text.getvalue().encode(encoding))

    return save


def workbook(*, typed=True, above=(), other_sheet=False):
    def save(rows, kinds):
        book, content = openpyxl.Workbook(), io.BytesIO()
        if other_sheet:
            book.active.append(["Read me first"])
        sheet = book.create_sheet("Data") if other_sheet else book.active
        spell = {"number": float, "fraction": float, "date": date.fromisoformat} if typed else {}
        for line in (*above, list(kinds)):
            sheet.append(line)
        for row in rows:
            sheet.append(
                [spell.get(kind, str)(row[name]) if row[name] else None for name, kind in kinds.items()]
            )
        book.save(content)
        return content.getvalue()

    return save


def in_brackets(text):
    return f"({grouped(text[1:])})" if text.startswith("-") else grouped(text)


TITLES = (["Trading book extract"], [], ["Prepared by", "Risk IT"])
GERMAN = {
    "delimiter": ";",
    "number": lambda text: grouped(text).translate(SWAP),
    "day": lambda day: f"{day:%d.%m.%Y}",
}
FORMS = {
    **{
        name: text_file(encoding=name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "gzip": text_file(packed=True),
    "Windows line ends": text_file(lineterminator="\r\n"),
    "old Mac line ends": text_file(lineterminator="\r"),
    "every field quoted": text_file(quoting=csv.QUOTE_ALL),
    "tabs": text_file(delimiter="\t"),
    "bars": text_file(delimiter="|"),
    "Excel's Unicode text": text_file(delimiter="\t", encoding="utf-16", lineterminator="\r\n"),
    "decimal commas": text_file(delimiter=";", number=lambda text: text.replace(".", ",")),
    "German Excel": text_file(**GERMAN, encoding="cp1252", lineterminator="\r\n"),
    "French": text_file(delimiter=";", number=lambda text: grouped(text, "\u202f").replace(".", ",")),
    "Swiss": text_file(number=lambda text: grouped(text, "'")),
    "thousands": text_file(number=grouped),
    "brackets": text_file(number=in_brackets),
    "trailing minus": text_file(number=lambda text: text[1:] + "-" if text[0] == "-" else text),
    "typographic minus": text_file(number=lambda text: text.replace("-", "\u2212", text[0] == "-")),
    "exponents": text_file(number=lambda text: f"{Decimal(text):E}"),
    "percent signs": text_file(fraction=lambda text: f"{Decimal(text).scaleb(2):f}%"),
    **{
        form: text_file(day=lambda day, form=form: format(day, form))
        for form in (
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d-%b-%Y",
            "%d %B %Y",
            "%b %d, %Y",
            "%Y-%m-%d 00:00:00",
            "%Y-%m-%dT00:00:00Z",
        )
    },
    "upper case": text_file(title=str.upper, word=str.upper),
    "title case": text_file(title=lambda name: name.replace("_", " ").title(), word=str.title),
    "stray spaces": text_file(title=" {} ".format, cell="\u00a0{}  ".format),
    "title rows": text_file(above=TITLES),
    "empty rows": text_file(gaps=True),
    "columns reversed": text_file(reverse=True),
    "all at once": text_file(**GERMAN, above=TITLES, gaps=True, title=str.upper, encoding="utf-16"),
    "xlsx": workbook(),
    "xlsx of text": workbook(typed=False),
    "xlsx with titles and a cover": workbook(above=TITLES, other_sheet=True),
}

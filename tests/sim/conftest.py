"""Writes a table as a workbook, in each of the three formats."""

import datetime
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

DAY_ZERO = datetime.datetime(1899, 12, 30)


class Shown(NamedTuple):
    """A number in a format."""

    value: float
    code: str


class Workbooks:
    """A cell is None, a text, a number, a Shown, an error such as "#N/A", or a formula.

    `sheets` are rows by the sheet's name. A dictionary of cells by (row, column) may stand for the
    rows. `merges` are (top, bottom, column) in the last sheet. All count from 0.
    """

    Shown = Shown

    def save(self, path, sheets, merges=()):
        covered = {(row, n) for top, bottom, n in merges for row in range(top + 1, bottom + 1)}
        pages = {}
        for name, rows in sheets.items():
            if not isinstance(rows, dict):
                rows = {(r, n): v for r, row in enumerate(rows) for n, v in enumerate(row)}
            own = covered if name == list(sheets)[-1] else ()
            pages[name] = {at: v for at, v in rows.items() if v not in (None, "") and at not in own}
        getattr(self, path.suffix[1:])(path, pages, merges)
        return path

    def xlsx(self, path, pages, merges):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, cells in pages.items():
            sheet = book.create_sheet(name)
            for (row, n), value in cells.items():
                cell = sheet.cell(row + 1, n + 1)
                if isinstance(value, Shown):
                    cell.value, cell.number_format = value
                else:
                    cell.value = value
        for top, bottom, n in merges:
            sheet.merge_cells(None, top + 1, n + 1, bottom + 1, n + 1)
        book.save(path)

    def xls(self, path, pages, merges):
        book, styles = xlwt.Workbook(), {}
        for name, cells in pages.items():
            sheet = book.add_sheet(name)
            for (row, n), value in cells.items():
                if isinstance(value, Shown):
                    style = styles.setdefault(value.code, xlwt.easyxf(num_format_str=value.code))
                    sheet.write(row, n, value.value, style)
                elif value == "#N/A":
                    sheet.row(row).set_cell_error(n, "#N/A!")
                else:
                    is_formula = str(value).startswith("=")
                    sheet.write(row, n, xlwt.Formula(value[1:]) if is_formula else value)
        for top, bottom, n in merges:
            sheet.merge(top, bottom, n, n)
        book.save(str(path))

    def ods(self, path, pages, merges):
        body = ""
        for name, cells in pages.items():
            spans = {(top, n): bottom - top + 1 for top, bottom, n in merges}
            spans = spans if name == list(pages)[-1] else {}
            rows = {}
            for (row, n), value in sorted(cells.items()):
                rows.setdefault(row, {})[n] = self._ods_cell(value, spans.get((row, n), 1))
            texts = {
                row: f"<table:table-row>{self._spaced(own, 'cell', 'columns')}</table:table-row>"
                for row, own in rows.items()
            }
            body += f'<table:table table:name="{name}">{self._spaced(texts, "row", "rows")}'
            body += "</table:table>"
        spaces = " ".join(
            f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for name in ("office", "table", "text")
        )
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr(
                "content.xml",
                f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
                "</office:spreadsheet></office:body></office:document-content>",
            )

    def _spaced(self, items, tag, what):
        parts, position = [], 0
        for at, text in items.items():
            gap = f'<table:table-{tag} table:number-{what}-repeated="{at - position}"/>'
            parts.append(gap * (at > position) + text)
            position = at + 1
        return "".join(parts)

    def _ods_cell(self, value, span):
        start = f'<table:table-cell table:number-rows-spanned="{span}"'
        if isinstance(value, str) and value.startswith("="):
            return f'{start} table:formula="of:{value}"/>'
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'{start} office:value-type="string">{text}</table:table-cell>'
        kind, field = "float", "value"
        if isinstance(value, bool):
            kind, field, value = "boolean", "boolean-value", str(value).lower()
        elif isinstance(value, Shown) and "%" in value.code:
            kind, value = "percentage", value.value
        elif isinstance(value, Shown) and "y" in value.code:
            instant = DAY_ZERO + datetime.timedelta(milliseconds=round(value.value * 86_400_000))
            kind, field, value = "date", "date-value", instant.isoformat()
        elif isinstance(value, Shown):
            minutes, seconds = divmod(round(value.value * 86_400, 3), 60)
            kind, field = "time", "time-value"
            value = f"PT{minutes // 60:02.0f}H{minutes % 60:02.0f}M{seconds:06.3f}S"
        return f'{start} office:value-type="{kind}" office:{field}="{value}"/>'


@pytest.fixture(scope="session")
def workbooks():
    return Workbooks()

"""Small files of each format, and the cells that are read from one."""

import datetime as dt
import io
import zipfile

import xlsxwriter
import xlwt

from bloodnet_etl.read.files.workbook import Workbook


def cells(data, code_page=None, findings=None):
    book = Workbook(data if isinstance(data, bytes) else data.encode(), "file", code_page, findings)
    grid = book.grid(book.sheets[0])
    return [[column.values[column.codes[row]] for column in grid.columns] for row in range(grid.height)]


def zipped(parts):
    made = io.BytesIO()
    with zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return made.getvalue()


def xls(dates_1904=False, **sheets):
    book, made = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = dates_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                style = xlwt.easyxf(num_format_str="yyyy-mm-dd" if isinstance(value, dt.date) else "General")
                sheet.write(at, column, value, style)
    book.save(made)
    return made.getvalue()


def xlsx(rows, edit=lambda xml: xml, rename=lambda name: name, **options):
    made = io.BytesIO()
    with xlsxwriter.Workbook(made, {"in_memory": True, **options}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    with zipfile.ZipFile(made) as parts:
        return zipped({rename(name): edit(parts.read(name).decode()) for name in parts.namelist()})


def ods(rows, before=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheet = f'<table:table table:name="S">{rows}</table:table>'
    return zipped(
        {"content.xml": f"<office:document-content {spaces}>{before}{sheet}</office:document-content>"}
    )


def ods_row(*values, rows=1, columns=1):
    repeat = f'table:number-columns-repeated="{columns}"'
    row = "".join(
        f"<table:table-cell {repeat}><text:p>{value}</text:p></table:table-cell>" for value in values
    )
    return f'<table:table-row table:number-rows-repeated="{rows}">{row}</table:table-row>'


def xml_sheet(*rows, before=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    table = "".join(row if row.startswith("<Row") else f"<Row>{row}</Row>" for row in rows)
    return (
        f'\n<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{before}'
        f'<Worksheet ss:Name="S"><Table>{table}</Table></Worksheet></Workbook>'
    )


def xml_cell(value, kind="String", more=""):
    return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'


def page(rows):
    return f"<table>{''.join('<tr>' + ''.join(f'<td>{cell}' for cell in row) for row in rows)}</table>"


def ods_cell(attributes, shown=None):
    text = "" if shown is None else f"<text:p>{shown}</text:p>"
    return ods(f"<table:table-row><table:table-cell {attributes}>{text}</table:table-cell></table:table-row>")

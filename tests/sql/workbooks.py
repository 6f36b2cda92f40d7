"""Builds .xlsx files part by part, so that a test can say exactly what is in one."""
import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet1.xml"


def text(value, place=""):
    place = place and f' r="{place}"'
    return f'<c{place} t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is></c>'


def row(*cells, attributes=""):
    """A cell is its XML, or else its text."""
    cells = (cell if cell.startswith("<c") else text(cell) if cell else "<c/>" for cell in cells)
    return f"<row {attributes}>{''.join(cells)}</row>"


def sheet(*rows, before="", merged=""):
    rows = "".join(one if isinstance(one, str) else row(*one) for one in rows)
    ranges = "".join(f'<mergeCell ref="{name}"/>' for name in merged.split())
    return (
        f'<worksheet xmlns="{MAIN}">{before}<sheetData>{rows}</sheetData>'
        f"<mergeCells>{ranges}</mergeCells></worksheet>"
    )


def relationships(*links):
    items = "".join(
        f'<Relationship Id="r{number}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(links)
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{items}</Relationships>'


def styles(formats):
    """Style 0 is General, and the rest are ids of built-in formats, or codes."""
    codes = {164 + i: code for i, code in enumerate(formats) if isinstance(code, str)}
    ids = [0] + [164 + i if isinstance(code, str) else code for i, code in enumerate(formats)]
    return (
        f'<styleSheet xmlns="{MAIN}"><numFmts>'
        + "".join(f'<numFmt numFmtId="{i}" formatCode={quoteattr(c)}/>' for i, c in codes.items())
        + '</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>'
        + "".join(f'<xf numFmtId="{i}"/>' for i in ids)
        + '</cellXfs><dxfs><dxf><numFmt numFmtId="164" formatCode="yy"/></dxf></dxfs></styleSheet>'
    )


def parts(sheets, strings=(), formats=(), settings="", hidden=()):
    sheets = {"Sheet1": sheets} if isinstance(sheets, str) else sheets
    paths = [f"worksheets/sheet{i + 1}.xml" for i in range(len(sheets))]
    tabs = "".join(
        f'<sheet name="{name}" state="{"hidden" if name in hidden else "visible"}" r:id="r{i}"/>'
        for i, name in enumerate(sheets)
    )
    items = "".join(f"<si>{one}</si>" for one in strings)
    return {
        "_rels/.rels": relationships(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">{settings}'
        f"<sheets>{tabs}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": relationships(
            *(("worksheet", path) for path in paths),
            ("sharedStrings", "strings.xml"),
            ("styles", "styles.xml"),
        ),
        "xl/strings.xml": f'<sst xmlns="{MAIN}">{items}</sst>',
        "xl/styles.xml": styles(formats),
        **{f"xl/{path}": content for path, content in zip(paths, sheets.values())},
    }


class Pipe(io.BytesIO):
    """zipfile cannot go back in this, and so writes data descriptors."""

    def seek(self, *_):
        raise OSError


def pack(members, method=zipfile.ZIP_DEFLATED, comment=b"", out=None, zip64=False):
    out = out or io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        archive.comment = comment
        for name, content in members.items():
            with archive.open(name, "w", force_zip64=zip64) as member:
                member.write(content.encode() if isinstance(content, str) else content)
    return out.getvalue()


def workbook(sheets, **details):
    return pack(parts(sheets, **details))

"""The labels and letters here are those of the WHATWG Encoding standard, as Chromium reads them."""

import codecs

import pytest
import webencodings

from bloodnet.findings import FindingLog
from bloodnet.region.tables.settings import CODE_PAGES
from bloodnet_etl.read.files.charsets import codec_named
from tests.etl.read.files.makers import cells, page, xml_cell, xml_sheet
from tests.etl.regions import FACILITIES, read, refusal

LETTERS = [
    ("ISO-8859-1", b"\x8cuvre\x81 \x80", "Œuvre €"),
    (" us-ascii ", b"L\x92H\xf4tel", "L’Hôtel"),
    ("x-user-defined", b"Zo\xeb", "Zoë"),
    ("latin5", b"\x93\xdeifa\x94", "“Şifa”"),
    ("latin2", b"\xa3\xf3d\xbc", "Łódź"),
    ("x-cp1250", b"\xa3\xf3d\x9f", "Łódź"),
    ("koi8-ru", b"\xae", "ў"),
    ("x-mac-roman", b"Zo\x91", "Zoë"),
    ("iso-8859-8-i", b"\xe3\xed", "דם"),
    ("tis-620", b"\xe0\xc5\xd7\xcd\xb4\x96", "เลือด–"),
    ("x-sjis", b"\xfb\xfc\x8b\xb4\x87\x40", "髙橋①"),
    ("euc-jp", b"\xfc\xe2\xb6\xb6\xad\xa1\xa1\xc1", "髙橋①～"),
    ("iso-2022-jp", b"\x1b$B|b66-!\x1b(B", "髙橋①"),
    ("gb2312", b"\xe9\x46\x80\x95\x32\x82\x36", "镕€𠀀"),
    ("gbk", b"\xd2\xbd\xd4\xba", "医院"),  # valid UTF-8 too
    ("big5", b"\xf9\xd6\xa1\x45\xa3\xe1\x9d\xef", "碁‧€嘅"),
    ("euc-kr", b"\x81\x41", "갂"),
    ("cp850", b"Zo\x89", "Zoë"),  # no browser's, but some report writers'
]


def labelled(head, name):
    return head.encode() + page([["?"]]).encode().replace(b"?", name)


@pytest.mark.parametrize(("label", "stored", "name"), LETTERS, ids=[row[0] for row in LETTERS])
def test_a_label_means_what_it_does_to_a_browser(label, stored, name):
    findings = FindingLog()
    assert cells(labelled(f'<meta charset="{label}">', stored), None, findings) == [[name]]
    assert not list(findings)


def test_every_label_is_known():
    assert [label for label in (*webencodings.LABELS, *CODE_PAGES) if not codec_named(label)] == []


GREEK = "Αίμα".encode("cp1253")


@pytest.mark.parametrize(
    "head",
    [
        "<META CONTENT='text/html; CHARSET = windows-1253' HTTP-EQUIV=Content-Type>",
        "<meta charset=windows-1253 />",
        '<!-- <meta charset="koi8-r"> --><meta charset="windows-1253">',
        '<html><script>"<meta charset=koi8-r>"</script><meta charset="windows-1253">',
        '<meta name="keywords" content="charset=koi8-r"><meta charset="windows-1253">',
        '<meta charset="base64"><meta charset="windows-1253"><meta charset="koi8-r">',
        f'<style>{" " * 70_000}</style><meta charset="windows-1253">',
        '<?xml version="1.0" encoding="koi8-r"?><html><meta charset="windows-1253">',
        'MIME-Version: 1.0\nContent-Type: text/html; charset="windows-1253"\n\n<meta charset="koi8-r">',
    ],
    ids=range(9),
)
def test_which_label_counts(head):
    assert cells(labelled(head, GREEK)) == [["Αίμα"]]


def test_an_xml_declaration():
    xml = xml_sheet(xml_cell("髙橋")).replace('"1.0"', "'1.0' encoding = 'Shift_JIS'")
    assert cells(xml.encode("cp932")) == [["髙橋"]]


@pytest.mark.parametrize(
    "data",
    [
        labelled('<meta charset="utf-16">', "Αίμα".encode()),
        labelled('<meta charset="iso-8859-1">', "Αίμα".encode()),
        codecs.BOM_UTF8 + labelled('<meta charset="gbk">', "Αίμα".encode()),
        labelled('<meta charset="gbk">', "Αίμα".encode()).decode().encode("utf-16"),
    ],
    ids=range(4),
)
def test_unicode_is_known_by_its_bytes(data):
    assert cells(data, "cp1251") == [["Αίμα"]]


@pytest.mark.parametrize(
    ("label", "stored", "words"),
    [
        ("no-such-label", GREEK + b" \xe1\xe9\xec\xe1\x81", "code page is unclear"),
        ("shift_jis", b"\x81\x20", "not valid cp932"),
        ("iso-2022-kr", b"a", "an encoding that is not read"),
    ],
)
def test_what_a_browser_cannot_read_is_refused(label, stored, words):
    assert words in refusal(cells, labelled(f'<meta charset="{label}">', stored))


@pytest.mark.parametrize(
    ("label", "setting", "name", "written_in"),
    [
        ("windows-1253", "cp1251", "Αίμα", "cp1253"),
        ("iso-8859-1", "cp1251", "Hôpital", "cp1252"),
        ("iso-8859-1", "cp1251", "Больница", "cp1251"),
        ("shift_jis", "cp1250", "Plzeň 1", "cp1250"),
    ],
)
def test_a_label_that_differs_from_the_setting_is_told(label, setting, name, written_in):
    findings = FindingLog()
    assert cells(labelled(f"<meta charset={label}>", name.encode(written_in)), setting, findings) == [[name]]
    (warning,) = findings
    assert f"was read as {written_in}" in warning.text


@pytest.mark.parametrize(("name", "written_in"), [("医院", "gbk"), ("𠀀", "gb18030"), ("Zoë", "utf-8")])
def test_the_setting_in_a_text_file(tmp_path, name, written_in):
    facilities = (FACILITIES + f"{name},origin\n").encode(written_in)
    region = read(tmp_path, facilities=facilities, settings={"encoding": "cp936"})
    assert region.facilities["facility"].tolist()[-1] == name


@pytest.mark.parametrize(("label", "stored", "name"), [row for row in LETTERS if row[0] != "x-user-defined"])
def test_the_setting_takes_a_browsers_labels(tmp_path, label, stored, name):
    region = read(
        tmp_path, facilities=FACILITIES.encode() + stored + b",origin", settings={"encoding": label}
    )
    assert region.facilities["facility"].tolist()[-1] == name

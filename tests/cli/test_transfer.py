import csv
import io
import os
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from cryptography.fernet import Fernet

from pyramid_lti import Consumer, ConsumerQuery
from pyramid_lti.operations.consumer_import import carry_out, plan_import
from pyramid_lti.operations.consumer_table import read_table, write_table
from pyramid_lti.operations.consumers import all_consumers
from pyramid_lti.operations.errors import OperatorError

from ..support.school import statements
from ..support.signer import KEY, SECRET

LONG = "a-long-enough-secret"
PLAIN = f'key,secret,name\na,{LONG},"Université, Zoë"\n007,{LONG}2,\n'
ROWS = [
    {"key": "a", "secret": LONG, "name": "Université, Zoë"},
    {"key": "007", "secret": LONG + "2"},
]


def resaved(separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(csv.reader(io.StringIO(PLAIN)))
    return text.getvalue()


SAVED = {
    **{
        name: PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "Unicode text": resaved("\t").encode("utf-16"),
    "semicolons": resaved(";").encode(),
    "sep line": ("sep=|\r\n" + resaved("|")).encode(),
    "all quoted": resaved(quoting=csv.QUOTE_ALL).encode(),
    "old Mac": PLAIN.replace("\n", "\r").encode(),
    "title": ("Our LTI keys, and secrets,,\n,,\n" + PLAIN).encode(),
    "empty rows": PLAIN.replace("\n", "\n,,\n\n").encode(),
    "empty columns": "".join(f",{line},,\n" for line in PLAIN.splitlines()).encode(),
    "other names": PLAIN.replace("key,secret,name", "Consumer Key,SHARED_SECRET,Name").encode(),
    "spaced": f'key, secret, name\na, {LONG}, "Université, Zoë"\n007, {LONG}2\n'.encode(),
    "aligned": (
        f"key | secret | name\na   | {LONG} | Université, Zoë \n007 | {LONG}2 | NULL\n"
    ).encode(),
    "from a page": (
        f"```\n| key | secret | name |\n|---|:--|---|\n| a | {LONG} | Université, Zoë |\n"
        f"| 007 | {LONG}2 | |\n```\n"
    ).encode(),
    "fixed width": PLAIN.replace("Zoë", "Zoë\0\0").encode(),
    "joined": PLAIN.replace("007", "key,secret,name\n007").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_file_is_read_as_spreadsheets_save_it(form):
    table = read_table(SAVED[form], None)
    assert [(row.values, row.problems) for row in table.rows] == [(row, []) for row in ROWS]
    assert bool(table.notes) == (form == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź", "cp1250"), ("Школа", "cp1251"), ("東京大学", "cp932"), ("Zoë Müller", "mac_roman")],
)
def test_other_code_page_must_be_named(name, encoding):
    raw = f"key,secret,name\na,{LONG},{name}\n".encode(encoding)
    with pytest.raises(OperatorError, match=r"Line 2 .*ambiguous.*--encoding"):
        read_table(raw, None)
    assert read_table(raw, encoding).rows[0].values["name"] == name


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (b"", "no header row"),
        (b"key,name\na,b\n", "no header row"),
        (b"PK\x03\x04", "Save the sheet as CSV"),
        (b"key,secret,consumer_key\n", "more than one column for key"),
        (b"key,secret,enabeld\n", "Did you mean enabled"),
        (b"key,secret,Disabled\n", "'disabled' seems to limit access"),
        (b"key,secret,expiry date\n", "'expiry_date' seems to limit access"),
        pytest.param(b"x" * 200_000, "no header row", id="one long line"),
        (b'key,secret\na,b\nc,"d\ne,f\n', "Line 3 has a stray or unclosed quote"),
    ],
)
def test_file_that_cannot_be_read_says_why(raw, words):
    with pytest.raises(OperatorError, match=words):
        read_table(raw, None)


@pytest.mark.parametrize(
    ("secret", "words"),
    [
        ("1.23457e+19", "changed by a spreadsheet"),
        ("12345678901234500000", "changed by a spreadsheet"),
        ("01-Mar", "changed by a spreadsheet"),
        ("#" * 20, "hidden"),
        ("abcd" + "*" * 16, "hidden"),
        (f"{LONG}\ufffd", "lost a character"),
        (f"\u201c{LONG}\u201d", "quotation marks"),
    ],
)
def test_secret_that_was_damaged_on_its_way_is_refused(secret, words):
    (row,) = read_table(f"key,secret\na,{secret}\n".encode(), None).rows
    assert words in "".join(row.problems)


@pytest.mark.parametrize("column", ["is_enabled", "Active"])
def test_consumer_that_another_library_had_switched_off_stays_off(column):
    (row,) = read_table(f"key,secret,{column}\na,{LONG},nein\n".encode(), None).rows
    assert row.values["enabled"] is False


def stored(site):
    with site.transaction() as request:
        return {each.key: each for each in all_consumers(request, ConsumerQuery())}


def load(operator, text, *flags, status=0):
    raw = text if isinstance(text, bytes) else text.encode()
    return operator.plti("consumer", "import", "-", *flags, stdin=raw, status=status)


def test_each_bad_line_is_named_and_nothing_is_imported(operator):
    bad = {
        f"b,{LONG},x,yes,,extra": "more cells than the header",
        f"good,{LONG}": "on line 2 too",
        f",{LONG}": "must have 1 to 255",
        "c,": "secret is empty",
        "d,hunter2": "--force",
        "e,1.23457E+19": "changed by a spreadsheet",
        f"f,{LONG} ": "space or an invisible character",
        f"g,'={LONG}": "spreadsheet's mark",
        f"h,{LONG}é": "--encoding",
        f"i,{LONG},x,maybe": "not yes or no",
        f"j,{LONG},x,yes,01/02/2030": "day or the month first",
        f"{KEY},{LONG}": "--overwrite",
    }
    lines = ["key,secret,name,enabled,enable_until", f"good,{LONG}", *bad]
    load(operator, "\n".join(lines).encode("cp1252"), status=1)
    *reported, last = operator.error.splitlines()
    for number, (line, words) in enumerate(zip(reported, bad.values(), strict=True), 3):
        assert line.startswith(f"Line {number}: ")
        assert words in line
    assert (last, list(stored(operator.site))) == ("plti: Nothing was imported.", [KEY])
    assert not [secret for secret in (LONG, "hunter2") if secret in operator.error]


def test_imported_consumers_launch_and_nothing_is_overwritten_unasked(make_operator, database):
    operator = make_operator(database)
    site, text = operator.site, f"key,secret,enabled,id\nnew,{LONG},TRUE,1\n{KEY},{SECRET},,2\n"
    assert "dry run" in load(operator, text, "--dry-run")
    assert list(stored(site)) == [KEY]
    assert (
        load(operator, text) == "These columns are ignored: id.\n1 new, 0 changed, 1 unchanged.\n"
    )
    assert site.another().launched(key="new", secret=LONG)
    site.launch()
    assert "1 changed" in load(operator, text.replace(SECRET, "short"), "--overwrite", "--force")
    assert site.me() is None
    assert site.launched(secret="short")


def test_new_consumers_are_stored_together_and_encrypted(make_operator, database):
    operator = make_operator(database | {"lti.secret_keys": Fernet.generate_key().decode()})
    with statements(operator.site) as seen:
        table = read_table(
            ("key,secret\n" + "".join(f"{n},{LONG}\n" for n in range(50))).encode(), None
        )
        with operator.site.transaction() as request:
            carry_out(request, plan_import(request, table, overwrite=False, force=False))
    assert len(seen) < 10
    assert LONG not in str(operator.site.rows("consumers"))
    assert operator.site.launched(key="49", secret=LONG)


def test_consumer_that_is_added_during_an_import_stops_it(make_site, database):
    site, table = make_site(database), read_table(PLAIN.encode(), None)
    with site.transaction() as request:
        plan = plan_import(request, table, overwrite=False, force=False)
    site.add_consumer("007")
    with pytest.raises(OperatorError, match="Nothing was imported"), site.transaction() as request:
        carry_out(request, plan)
    assert (stored(site).keys(), site.consumer("007").secret) == ({KEY, "007"}, SECRET)


AWKWARD = [
    "=1+1",
    "+A1",
    "-x",
    "@SUM(1)",
    "\t=1",
    "007",
    "1e5",
    "2020-01-02",
    "TRUE",
    "NULL",
    "'quoted",
    " padded ",
    "#N/A",
    "01-Mar",
]
#: A spreadsheet leaves these alone.
UNUSUAL = ['a"b,c;d', "********", '"quoted"']


def test_export_stays_text_and_imports_back_unchanged(make_operator, tmp_path):
    first, second = make_operator(consumer=False), make_operator(consumer=False)
    until = datetime(2030, 1, 2, 3, 4, 5, 6, UTC)
    for text in AWKWARD + UNUSUAL:
        first.site.add_consumer(text, text, name=text, consumer_guid=text, enable_until=until)
    first.site.add_consumer(
        "only 1.3", None, name="Two\r\nlines, 李", enabled=False, protected=True
    )
    first.site.add_consumer("rotated", LONG, previous_secret=SECRET, previous_secret_until=until)
    first.plti("consumer", "export", "all.csv", "--with-secrets")
    assert "exists" in first.fails("consumer", "export", "all.csv")
    assert os.stat("all.csv").st_mode & 0o077 == 0
    with open("all.csv", encoding="utf-8-sig", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert cells.isdisjoint(AWKWARD)

    second.plti("consumer", "import", "all.csv", "--force")
    blank = {"created": None, "updated": None, "session_epoch": ""}
    before, after = (
        {k: replace(c, **blank) for k, c in stored(o.site).items()} for o in (first, second)
    )
    assert before == after


def test_export_has_no_secret_unless_asked(operator, make_operator):
    text = operator.plti("consumer", "export")
    assert SECRET not in text
    assert load(operator, text) == "0 new, 0 changed, 1 unchanged.\n"
    elsewhere = make_operator(consumer=False)
    load(elsewhere, text, status=1)
    assert "secret is empty" in elsewhere.error
    with pytest.raises(OperatorError, match="cannot be decrypted"):
        write_table([Consumer("a", None, secret_unreadable=True)], with_secrets=True)


def test_export_marks_no_name_that_a_spreadsheet_leaves_alone():
    name = "Sample\xa0School"
    assert f",{name}," in write_table([Consumer("a", None, name)], with_secrets=False)

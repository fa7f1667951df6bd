"""Every form of address leads to the database that was meant, or is refused. Nothing here connects."""

from pathlib import Path

import pytest

import bloodnet
from bloodnet.store.address import Address

PASSWORD = "s3cret-Pa55"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def given_to_the_driver(text):
    url = Address.parse(text).url
    return {name: str(value) for name, value in url.get_dialect()().create_connect_args(url)[1].items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("postgres://me@db:6432/blood", "user=me host=db port=6432 dbname=blood"),
        ("POSTGRESQL+psycopg2://db/blood", "host=db dbname=blood"),
        ('"postgresql://db/blood" \r', "host=db dbname=blood"),
        ("postgresql://me@corp:a%40b%2C@[::1]/blood", "user=me@corp password=a@b, host=::1 dbname=blood"),
        ("postgresql://me:a,b%25@db/blood", "user=me password=a,b% host=db dbname=blood"),
        ("postgresql://me:a,b/c@db/blood", "user=me password=a,b/c host=db dbname=blood"),
        ("postgresql://db:6432/blood?user=me@corp", "user=me@corp host=db port=6432 dbname=blood"),
        ("postgresql://me@one:1,two:2/blood", "user=me host=one,two port=1,2 dbname=blood"),
        ("postgresql://%2Frun%2Fpg/blood", "host=/run/pg dbname=blood"),
        ("postgresql:///blood?host=/run/pg", "host=/run/pg dbname=blood"),
        ("postgresql:///blood?host=one:1&host=two:2", "host=one,two port=1,2 dbname=blood"),
        ("dbname=blood user=me", "dbname=blood user=me"),
        ("host = one,two port=7 password='a;b=://@'", "host=one,two port=7,7 password=a;b=://@"),
        ("service=blood", "service=blood"),
    ],
)
def test_a_servers_address_reaches_the_driver_whole(text, expected):
    assert given_to_the_driver(text) == dict(part.split("=", 1) for part in expected.split())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *((name, name) for name in ("a b#1?%41.db", "year=2025.db", "pa$$word.db", "me@work.db", "血液.db")),
        ("./host=db", "host=db"),
        ("./db:5432", "db:5432"),
        ("sqlite:///plans.db", "plans.db"),
        ('"plans.db"\r', "plans.db"),
    ],
)
def test_a_files_name_may_be_odd(text, name, tmp_path):
    assert Address.parse(text).file == tmp_path / name


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://me:x@{}@db/blood",
        "postgresql://me:{}/blood",
        "postgresql:/me:{}@db/blood",
        "postgresql://db/blood?port={}",
        "postgresql:///blood?host=a,b,c&port=1,2&password={}",
        "me:{}@db/blood",
        "mysql://me:{}@db/blood",
        "jdbc:postgresql://db/blood?user=me&password={}",
        "Driver={{PostgreSQL Unicode}};Server=db;Uid=me;Pwd={};",
        "Host=db;Database=blood;Username=me;Password={}",
        "host=db;password={}",
        "host=db password='{}",
        "host=db pasword={}",
        "DSN=blood",
        "Data Source=plans.db",
        "db.example.org:5432",
        "me@db:5432/blood",
        "file:plans.db?mode=ro",
        "sqlite:///file:plans.db?uri=true",
        "sqlite://plans.db",
        "%BLOODNET_DB%",
        "${{DB}}",
        " ",
        "a\0b",
    ],
)
def test_any_other_address_is_refused_without_repeating_it(text):
    with pytest.raises(bloodnet.InputError, match="postgresql://USER") as refusal:
        Address.parse(text.format(PASSWORD))
    assert PASSWORD not in str(refusal.value)


@pytest.mark.parametrize("text", ["folder", "missing/"])
def test_a_folder_is_no_database(text):
    Path("folder").mkdir()
    with pytest.raises(bloodnet.DatabaseError, match="not a file"):
        Address.parse(text)


def test_an_address_is_shown_without_its_password():
    shown = str(Address.parse(f"host=db port=6432 dbname=blood user=me password={PASSWORD}"))
    assert shown == "postgresql://me@/blood?host=db&port=6432"

"""Where the database is, and how to speak of it without giving its password away."""

import os
import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from bloodnet.errors import DatabaseError, InputError

DEFAULT_DATABASE = "bloodnet.db"
_HOW = "Give a file's path, or postgresql://USER:PASSWORD@HOST/DATABASE, with any @ in the password as %40."

# Taking a server's address for a file's name would put the plan where nobody looks for it.
_CLEARLY_A_PATH = re.compile(r"\.{1,2}[/\\]|~|/(?!/)|[a-z]:(\\|/(?!/))", re.IGNORECASE)
_URL = re.compile(r"://|^(postgres|sqlite|jdbc|odbc|file)[\w+]*:|:[^/\\]*@", re.IGNORECASE)
_HOST_AND_PORT = re.compile(r"[\w.@-]+:\d+(/|$)")
# The words of PostgreSQL's own form (host=... dbname=...), and of ODBC's and .NET's, which are refused.
_KEYWORDS = re.compile(
    r"password\s*=|(^|[\s;])(host|hostaddr|port|dbname|user|passfile|service|sslmode|options"
    r"|driver|dsn|filedsn|server|database|data source|provider|uid|pwd)\s*=",
    re.IGNORECASE,
)
_VARIABLE = re.compile(r"%\w+%|\$(env:)?\w+|\$\{\w+\}", re.IGNORECASE)
# What only PostgreSQL reads rightly: several hosts, a socket's folder as the host, an @ among the options.
_BEYOND_SQLALCHEMY = re.compile(r"postgres(ql)?://(([^/?]*@)?[^/?@]*[,%][^@]*$|[^@]*/[^@]*\?\w+=.*@)")


@dataclass(frozen=True, repr=False)
class Address:
    url: URL

    @classmethod
    def parse(cls, given: str | os.PathLike[str] | None) -> "Address":
        """Read `given`, or else BLOODNET_DB, or else take bloodnet.db.

        No error repeats the text: in an address that cannot be read, any part may be the password.
        """
        text = _unwrapped(os.fspath(given or os.environ.get("BLOODNET_DB") or DEFAULT_DATABASE))
        if _CLEARLY_A_PATH.match(text):
            return cls._of_file(text)
        if _VARIABLE.fullmatch(text):
            raise InputError(f"The database address is a variable that was not filled in. {_HOW}")
        if _BEYOND_SQLALCHEMY.match(text) or (_KEYWORDS.search(text) and not re.match(r"[\w+]+:", text)):
            return cls._of_server(_read_by_postgresql(text))
        if (
            _URL.search(text)
            or _KEYWORDS.search(text)
            or (_HOST_AND_PORT.match(text) and not os.path.exists(text))
        ):
            return cls._of_url(text)
        return cls._of_file(text)

    @classmethod
    def _of_url(cls, text: str) -> "Address":
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            raise _unreadable() from None
        backend = url.get_backend_name().lower()
        if backend == "sqlite":
            if url.host or (url.database or "").startswith("file:"):
                raise _unreadable()
            return cls._of_file(url.database or ":memory:")
        if backend not in ("postgres", "postgresql"):
            raise InputError(f"The database must be SQLite or PostgreSQL. {_HOW}")
        return cls._of_server(url)

    @classmethod
    def _of_server(cls, url: URL) -> "Address":
        if "@" in f"{url.host}{url.database}{url.query.get('host')}":
            raise InputError(f"The database address has more than one @. {_HOW}")
        hosts, port = url.query.get("host", ""), url.query.get("port", "")
        if not re.fullmatch(r"[\d,]*", "".join(port)):
            raise _unreadable()
        if isinstance(port, str) and port.isdigit():
            # PostgreSQL lets one port stand for all the hosts, and SQLAlchemy wants one for each.
            url = url.update_query_dict({"port": ",".join([port] * (hosts.count(",") + 1))})
        url = url.set(drivername="postgresql+psycopg")
        try:
            url.get_dialect()().create_connect_args(url)
        except ArgumentError:
            raise _unreadable() from None
        return cls(url)

    @classmethod
    def _of_file(cls, path: str) -> "Address":
        if path == ":memory:":
            raise InputError(f"A database in memory would keep no run. {_HOW}")
        if not path or "\0" in path:
            raise _unreadable()
        file = os.path.realpath(os.path.expanduser(path))
        if path.endswith(("/", os.sep)) or (os.path.exists(file) and not Path(file).is_file()):
            raise DatabaseError(f"{file} is not a file. Name the database's file in --db or BLOODNET_DB.")
        return cls(URL.create("sqlite", database=file))

    @property
    def file(self) -> Path | None:
        """The SQLite file; None on PostgreSQL."""
        return Path(str(self.url.database)) if self.url.drivername == "sqlite" else None

    def without_secrets(self, message: str) -> str:
        query = self.url.normalized_query
        for secret in (self.url.password, *query.get("password", ()), *query.get("sslpassword", ())):
            if secret:
                message = message.replace(secret, "***")
        return message

    def __repr__(self) -> str:
        if self.file:
            return str(self.file)
        url, query = self.url, self.url.normalized_query
        shown = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
        place = [
            f"{name}={quote(value, safe='/,:', errors='replace')}"
            for name in ("host", "hostaddr", "port", "dbname", "service")
            for value in query.get(name, ())
        ]
        return shown.render_as_string() + (f"?{'&'.join(place)}" if place else "")


def require_postgresql_driver() -> None:
    if not find_spec("psycopg"):
        raise DatabaseError(
            "PostgreSQL needs its driver. In bloodnet's folder, run: pip install '.[postgres]'"
        )


def _unwrapped(text: str) -> str:
    """Windows' `set`, and files of variables, leave quotes and line ends around a value."""
    if os.path.exists(text):
        return text
    text = text.strip()
    return text[1:-1] if re.fullmatch(r"\".*\"|'.*'", text) else text


def _read_by_postgresql(text: str) -> URL:
    if re.search(r";\s*([\w ]+=|$)", re.sub(r"'[^']*'", "", text)):
        raise InputError(f"The database address is in the form of ODBC or .NET, which bloodnet lacks. {_HOW}")
    require_postgresql_driver()
    import psycopg

    try:
        parts = {name: str(value) for name, value in psycopg.conninfo.conninfo_to_dict(text).items()}
    except (psycopg.Error, UnicodeError):
        raise _unreadable() from None
    user, password, database = (parts.pop(name, None) for name in ("user", "password", "dbname"))
    return URL.create("postgresql", user, password, database=database, query=parts)


def _unreadable() -> InputError:
    return InputError(f"The database address cannot be read. {_HOW}")

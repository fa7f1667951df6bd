"""Where the database is, and how to speak of it without giving its password away."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from bloodnet.errors import InputError

DEFAULT_DATABASE = "bloodnet.db"
_LOOKS_LIKE_URL = re.compile(r"://|^(postgres|sqlite)[\w+]*:|password\s*=|:[^/\\]*@", re.IGNORECASE)
_HOW = "Give a file's path, or postgresql://USER:PASSWORD@HOST/DATABASE, with any @ in the password as %40."


@dataclass(frozen=True, repr=False)
class Address:
    url: URL

    @classmethod
    def parse(cls, given: str | os.PathLike[str] | None) -> "Address":
        text = os.fspath(given or os.environ.get("BLOODNET_DB") or DEFAULT_DATABASE)
        if not _LOOKS_LIKE_URL.search(text):
            return cls._of_file(text)
        # No message here repeats the text: in an address that does not parse, any part may be the password.
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            raise InputError(f"The database address cannot be read. {_HOW}") from None
        if url.get_backend_name() == "sqlite":
            return cls._of_file(url.database or ":memory:")
        if url.get_backend_name() not in ("postgres", "postgresql"):
            raise InputError(f"The database must be SQLite or PostgreSQL. {_HOW}")
        if "@" in f"{url.host}{url.database}":
            raise InputError(f"The database address has more than one @. {_HOW}")
        return cls(url.set(drivername="postgresql+psycopg"))

    @classmethod
    def _of_file(cls, path: str) -> "Address":
        if path == ":memory:":
            raise InputError(f"A database in memory would keep no run. {_HOW}")
        return cls(URL.create("sqlite", database=os.path.realpath(os.path.expanduser(path))))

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
        url = self.url
        return URL.create(
            "postgresql", url.username, None, url.host, url.port, url.database
        ).render_as_string()

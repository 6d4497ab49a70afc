"""A PostgreSQL address as libpq's settings, from a URL or from `keyword=value` pairs."""

import re
from collections.abc import Mapping
from itertools import zip_longest
from urllib.parse import quote, unquote

from retdb.errors import ArchiveError

SECRETS = ("password", "sslpassword", "oauth_client_secret", "scram_client_key", "scram_server_key")
SECRET_SETTING = re.compile(rf"((?:{'|'.join(SECRETS)})\s*=\s*)('[^']*'|[^&\s]*)", re.IGNORECASE)
# libpq is not asked for its keywords, since telling a file name must not need psycopg.
KEYWORD = re.compile(
    r"(?:^|\s)(?:host|hostaddr|port|dbname|user|password|passfile|service|servicefile|options"
    r"|connect_timeout|client_encoding|(?:fallback_)?application_name|target_session_attrs"
    r"|load_balance_hosts|channel_binding|replication|tcp_user_timeout|krbsrvname"
    r"|m(?:in|ax)_protocol_version|(?:ssl|gss|keepalives|require|scram_|oauth_)\w*)\s*=",
    re.IGNORECASE,
)

_SHOWN = ("user", "host", "hostaddr", "port", "dbname", "service")
_HOST = r"(?:\[[^\]]*\]|[^@/?:,\[]*)(?::\d*)?"
# A password ends at the first @ after which an address follows, so it may hold @, / and ? as
# typed. Only where that reading fails may the database's name hold an @.
_URL_FORMS = [
    re.compile(
        rf"(?:(?P<user>[^:/?]*)(?::(?P<password>.*?))?@)??(?P<hosts>{_HOST}(?:,{_HOST})*)"
        rf"(?:/(?P<dbname>{name}))?(?:\?(?P<query>\w+=.*)?)?",
        re.DOTALL,
    )
    for name in ("[^@?]*", "[^?]*")
]


def malformed(cause: str = "") -> ArchiveError:
    """The text is not quoted, because it may hold a password in an unknown place."""
    return ArchiveError(
        "--db must be a file name, a URL such as postgresql://user:password@host:5432/database, "
        f'or settings such as "host=server dbname=retdb"{f" ({cause})" if cause else ""}; '
        "put ./ before a file name that looks like settings."
    )


def from_keywords(text: str) -> dict[str, str]:
    """The settings in any text that libpq reads."""
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise ArchiveError(
            'PostgreSQL needs the postgres extra: run pip install ".[postgres]" in the folder '
            "that retdb was installed from."
        ) from None
    try:
        settings = {key: str(value) for key, value in conninfo_to_dict(text).items()}
    except ProgrammingError as error:
        # libpq quotes what it stumbled over, which may be a piece of a password.
        safe = not re.search(r"pass|pwd|secret|_key|@", text, re.IGNORECASE)
        raise malformed(str(error).strip() if safe else "") from None
    except UnicodeError:
        raise malformed() from None
    _refuse_slips(settings)
    return settings


def from_url(after_scheme: str) -> dict[str, str]:
    """Takes what libpq takes, and also characters that it would want percent-encoded."""
    match = next(filter(None, (form.fullmatch(after_scheme) for form in _URL_FORMS)), None)
    if match is None:
        raise malformed()
    pairs = [(key, unquote(match[key])) for key in ("user", "password", "dbname") if match[key]]
    query = "&".join(
        f"{key}={quote(value, safe='')}" for key, value in pairs + _query(match["query"] or "")
    )
    return from_keywords(f"postgresql://{match['hosts']}/?{query}")


def _query(text: str) -> list[tuple[str, str]]:
    """With SQLAlchemy's spellings: + for a space in `options`, and `host=a:1&host=b:2`."""
    pairs, hosts, ports = [], [], []
    for pair in filter(None, text.split("&")):
        key, equals, value = pair.partition("=")
        if not equals:
            raise malformed()
        value = unquote(value.replace("+", " ") if key == "options" else value)
        if key == "host":
            with_port = re.fullmatch(r"([^:]*):(\d+)", value)
            hosts.append(with_port[1] if with_port else value)
            ports.append(with_port[2] if with_port else "")
        else:
            pairs.append((key, value))
    if hosts:
        pairs.append(("host", ",".join(hosts)))
    if any(ports):
        pairs.append(("port", ",".join(ports)))
    return pairs


def _refuse_slips(settings: Mapping[str, str]) -> None:
    """A password that slipped into another setting would be shown, or sent to the wrong place."""
    for key, value in settings.items():
        if key in _SHOWN and (SECRET_SETTING.search(value) or re.search(":.*@", value)):
            raise malformed(f"{key} seems to hold a password")
    if not re.fullmatch(r"[\d, ]*", settings.get("port", "")):
        raise malformed("the port is not a number")
    for host in settings.get("host", "").split(","):
        try:
            if not _is_socket(host):
                host.encode("idna")
        except UnicodeError:
            raise malformed("the host's name is not valid") from None


def _is_socket(host: str) -> bool:
    return host.startswith(("/", "@"))


def shown(settings: Mapping[str, str]) -> str:
    """A URL that names the place and the user, and no secret.

    >>> shown({"host": "a,::1", "port": "1,2", "user": "me", "password": "x", "dbname": "gc"})
    'postgresql://me:***@a:1,[::1]:2/gc'
    """
    login = quote(settings.get("user", ""), safe=" +") + (":***" if "password" in settings else "")
    hosts, ports = (settings.get(key, "").split(",") for key in ("host", "port"))
    in_query, places = ["hostaddr", "service"], []
    if any(map(_is_socket, hosts)):
        in_query += ["host", "port"]
    else:
        for host, port in zip_longest(hosts, ports, fillvalue=ports[0] if len(ports) == 1 else ""):
            places.append((f"[{host}]" if ":" in host else host) + (port and f":{port}"))
    name = quote(settings.get("dbname", ""), safe=" +/")
    query = "&".join(f"{key}={settings[key]}" for key in in_query if settings.get(key))
    parts = (login and f"{login}@", ",".join(places), name and f"/{name}", query and f"?{query}")
    return "postgresql://" + "".join(parts)

"""The tables that say how to read and fit the others: settings, columns and translations."""

from collections.abc import Mapping

import webencodings

from bloodnet.model.network import SettingValue
from bloodnet.region.declarations import Condition, InputTable, choice, declare, money, words
from bloodnet.region.tables.common import NO_OR_YES
from bloodnet.region.values.workdays import holiday_code

SETTINGS_TABLE = InputTable(
    "settings",
    (
        declare(
            "setting", "text", "The name of a setting.", "", "key, parameter, option, name", required=True
        ),
        declare("value", "text", "Its value. A blank leaves the default.", required=True),
    ),
    spellings=words("setting, parameters"),
    kept=False,
)

ADJECTIVES = {"day": "daily", "week": "weekly", "month": "monthly"}
DEFAULT_WINDOWS = {"day": 91, "week": 26, "month": 12}
CODE_PAGES = ("cp874", "cp932", "cp936", "cp949", "cp950", *(f"cp{page}" for page in range(1250, 1259)))
_PAGE_OF_ENCODING = {
    "utf-8": "utf8",
    "shift_jis": "cp932",
    "gbk": "cp936",
    "gb18030": "cp936",
    "euc-kr": "cp949",
    "big5": "cp950",
}
_NO_SETTING = ("utf-16le", "utf-16be", "replacement", "x-user-defined")  # seen in the bytes, or not read


def _encodings() -> dict[str, str]:
    """Windows' and DOS's code pages and the other encodings that browsers know, each with its other names."""
    names: dict[str, list[str]] = {"utf8": []}
    names |= {page: [page[2:], f"windows-{page[2:]}"] for page in (*CODE_PAGES, "cp437", "cp850")}
    for label, name in webencodings.LABELS.items():
        if name not in _NO_SETTING:
            names.setdefault(_PAGE_OF_ENCODING.get(name, name.replace("windows-", "cp")), []).append(label)
    return {name: ", ".join(labels) for name, labels in names.items()}


_DECLARED = (
    declare("name", "text", "The region's name; the folder's or workbook's if not given."),
    declare("risk_aversion", "number", "θ, the weight of risk.", "theta, θ", default=1.0),
    choice(
        "period",
        "What one plan covers.",
        {name: f"{adjective}, {name}s" for name, adjective in ADJECTIVES.items()},
        default="day",
    ),
    declare("as_of", "date", "Later history is ignored; the history's last date if not given."),
    declare(
        "window",
        "integer",
        "How many periods are fitted; 91 days, 26 weeks or 12 months if not given.",
        unit="periods",
        low=1,
        high=5000,
    ),
    choice(
        "distribution",
        "The shape of demand.",
        dict.fromkeys(("uniform", "normal", "gamma", "empirical"), ""),
        default="uniform",
    ),
    choice(
        "fit",
        "How history is fitted: by the window's moments or range, or by a forecast from all of it.",
        {"moments": "", "range": "", "forecast": ""},
        default="moments",
    ),
    choice(
        "by_weekday",
        "Fit only the planned weekday. A forecast knows weekdays anyway.",
        NO_OR_YES,
        default="no",
    ),
    choice(
        "missing",
        "A date with no record is unreported, or had no demand.",
        {"skip": "", "zero": "0, zeros"},
        default="skip",
    ),
    declare("product", "text", "The product to plan; required where the history holds several."),
    declare("demand_scale", "number", "Multiplies every demand.", default=1.0, sign="percent"),
    choice(
        "date_order",
        "Needed only where the dates allow both.",
        {"dmy": "dd/mm/yyyy, day first", "mdy": "mm/dd/yyyy, month first"},
    ),
    choice("decimal_mark", "Needed only where the numbers allow both.", {"point": "dot, .", "comma": ","}),
    choice(
        "encoding",
        "The encoding of text files that are not Unicode. A browser's name, such as `big5`, works too.",
        _encodings(),
    ),
    choice(
        "overlapping_exports",
        "Whether exports for the same hospital and dates are different wards, or corrections.",
        {"add": "", "replace": ""},
    ),
    declare(
        "max_history_age_days",
        "integer",
        "`nightly` warns when the history ends longer ago; if not given, 7, 21 or 75 days, by `period`.",
        unit="days",
        high=1e6,
    ),
    declare("currency", "text", "A label for money, such as EUR, wherever it is shown."),
    declare(
        "holidays",
        "text",
        "A country, or a part of one, whose public holidays the forecast learns: `KR`, `GB-ENG`.",
        parse=holiday_code,
    ),
    money(
        "cost_per_distance",
        "What a unit costs for each unit of distance. With it, the table distances is read.",
        default=None,
        unit="money",
    ),
    declare("max_distance", "number", "Larger distances make no link."),
    declare(
        "horizon",
        "integer",
        "How many days of collections a dispatch plans.",
        unit="days",
        default=14,
        low=1,
        high=90,
        when=Condition.HAS_STOCK,
    ),
)
SETTINGS = {setting.name: setting for setting in _DECLARED}
# These say how the files are written, and have no bearing on a plan once they are read.
READING_SETTINGS = ("date_order", "decimal_mark", "encoding", "overlapping_exports")


def settings_in_force(given: Mapping[str, SettingValue], has_stock: bool = False) -> dict[str, SettingValue]:
    """The settings that bear on a plan, or on a dispatch, with the defaults of those not given."""
    defaults = {name: setting.default for name, setting in SETTINGS.items() if has_stock or not setting.when}
    defaults["window"] = DEFAULT_WINDOWS[str(given.get("period", defaults["period"]))]
    return {
        name: value
        for name, default in defaults.items()
        if name not in ("name", *READING_SETTINGS) and (value := given.get(name, default)) is not None
    }


IGNORE = "ignore"
ONE_A_ROW = "one a row"  # in place of the header of units, where each row is one unit

# What an export that nobody can change calls each column.
COLUMNS_TABLE = InputTable(
    "columns",
    (
        declare("table", "text", "The name of a table.", required=True),
        declare("column", "text", "One of its columns, or `ignore`.", required=True),
        declare(
            "header",
            "text",
            f"What the file calls that column. For `units`, `{ONE_A_ROW}` counts the rows.",
            required=True,
        ),
    ),
    kept=False,
)


NAME_COLUMNS = ("facility", "product", "blood_group")
COUNT = "count"
COMING = "coming"  # of a unit in testing or in transit
STATUS_MEANINGS = {"status": (COUNT, IGNORE), "stock.status": (COUNT, COMING, IGNORE)}
STATUS_COLUMNS = tuple(STATUS_MEANINGS)

# What an export's codes and old names stand for.
TRANSLATIONS_TABLE = InputTable(
    "translations",
    (
        declare(
            "column",
            "text",
            "`facility`, `product`, `blood_group`, `status` or `stock.status`.",
            required=True,
        ),
        declare("value", "text", "A code or an old name, as the export writes it.", required=True),
        declare(
            "means",
            "text",
            "What it stands for; for a status, `count`, or in stock also `coming`. `ignore` drops its rows.",
            required=True,
        ),
    ),
)

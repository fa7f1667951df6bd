"""Findings and faults: their kinds, the helpers that word them briefly, and the log that gathers them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum, auto
from itertools import islice
from typing import NamedTuple

from bloodnet.errors import InputError, did_you_mean

MOST_OF_A_KIND = 10
MOST_FAULTS = 100
MOST_NAMED = 5
SHORT_ID = 4


class Code(StrEnum):
    """The kinds of finding. Databases hold their names in lower case, so never rename a released one."""

    # Which files and sheets were read.
    TABLE_UNDER_ANOTHER_NAME = auto()
    NEARLY_A_TABLE_NAME = auto()
    TABLE_IN_ANOTHER_FILE = auto()
    FURTHER_EXPORT_NOT_READ = auto()
    FILE_TYPE_NOT_READ = auto()
    SHEETS_NOT_READ = auto()
    EMPTY_SHEET = auto()
    NO_RECORDS = auto()
    DISTANCES_NOT_READ = auto()
    TRANSLATIONS_NOT_READ = auto()
    STOCK_TABLES_NOT_READ = auto()
    NOT_THE_TABLE = auto()  # it has a table's name, but not its columns
    ENCODING_ASSUMED = auto()

    # A table's rows and columns.
    ROWS_ABOVE_HEADER = auto()
    HEADER_OF_TWO_ROWS = auto()
    NAMES_FILLED_DOWN = auto()
    REPEATED_HEADERS = auto()
    ROW_OF_UNITS = auto()  # such as "days" or "EUR", under the header
    NOTES_LEFT_OUT = auto()
    TOTALS_LEFT_OUT = auto()
    SHORT_ROWS = auto()
    DOUBLED_ROWS = auto()
    ROWS_ADDED_TOGETHER = auto()
    REPEATED_ORDERS_COUNTED_ONCE = auto()
    UNPLANNED_ROWS_LEFT_OUT = auto()
    ANOTHER_HEADER_READ = auto()
    UNKNOWN_COLUMNS = auto()
    UNKNOWN_COLUMN_SPLITS_UNITS = auto()  # it may hold products or statuses
    COLUMNS_WITH_WRONG_VALUES = auto()
    COLUMNS_WITHOUT_HEADER = auto()
    FACILITY_ASSUMED = auto()
    PRODUCT_ASSUMED = auto()

    # Numbers and dates.
    DECIMAL_MARK_ASSUMED = auto()
    WORDS_READ_AS_BLANK = auto()
    BLANK_UNITS = auto()
    UNITS_MAY_BE_VOLUMES = auto()
    UNREADABLE_NAME_OR_COORDINATE = auto()
    SERIAL_DATES = auto()
    TWO_DIGIT_YEARS = auto()
    WEEK_NUMBERS = auto()
    TIME_ZONES_IGNORED = auto()
    DATE_FROM_SEVERAL_COLUMNS = auto()
    YEAR_ASSUMED = auto()
    MONTH_ASSUMED = auto()
    UNFINISHED_WEEK = auto()
    PAST_ORDER_MAY_BE_SWAPPED = auto()

    # Names.
    DOUBTFUL_NAME = auto()  # it is nearly a known one, or may need a translation
    NAMES_RESPELT = auto()
    HISTORY_OF_UNKNOWN_NAME = auto()
    HISTORY_UNDER_ANOTHER_NAME = auto()
    POSSIBLE_RENAME = auto()
    PRODUCT_HISTORY_STOPS = auto()
    COLUMNS_OF_UNKNOWN_FACILITY = auto()
    DISTANCES_OF_UNKNOWN_FACILITY = auto()
    TRANSLATED_TO_UNKNOWN_FACILITY = auto()
    UNTRANSLATED_PRODUCT_CODES = auto()
    UNTRANSLATED_STATUSES = auto()
    SPECIAL_UNITS_JOINED = auto()
    PRODUCT_CODES_JOINED = auto()

    # Links and costs.
    PLACEHOLDER_COSTS = auto()
    PLACEHOLDER_URGENT_LINKS = auto()
    PLACEHOLDER_BOOKINGS = auto()
    LOW_MULTIPLIER = auto()
    HIGH_LOSS = auto()
    LOSSES_READ_AS_SHARES = auto()
    ZERO_DISTANCE = auto()
    DISTANCES_BYPASS_TESTING = auto()
    CALENDAR_ROWS_OVERLAP = auto()
    FIRM_ORDER_OUT_OF_REACH = auto()
    TOO_FEW_FLOWS = auto()
    POOR_COST_FIT = auto()
    SHARED_COLLECTION_LINKS = auto()
    IMPORT_ASSUMED = auto()
    ROUNDS_NOT_READ = auto()
    ROUND_WITHOUT_LINKS = auto()
    ROUND_WITH_SEVERAL_STARTS = auto()
    URGENT_COST_LEFT_OUT = auto()
    MAXIMUM_LEFT_OUT = auto()
    NO_DIARY = auto()
    LINK_WITHOUT_DONORS = auto()
    DONATIONS_LISTED_AS_PRODUCT = auto()
    PLANNED_FROM_DONATIONS = auto()

    # Exports that overlap each other, or the stored history.
    REPEATED_BAGS_COUNTED_ONCE = auto()
    REPEATED_BAGS_COUNTED_AGAIN = auto()
    UNUSED_BAGS_COUNTED = auto()
    BAGS_REPLACED = auto()
    BAGS_NO_LONGER_LISTED = auto()
    PERIODS_REDATED = auto()
    PART_OF_A_DAY_EXPORTED = auto()
    GROUP_MISSING_FROM_LATER_EXPORT = auto()
    MOST_TOTALS_REPLACED = auto()
    EXPORTS_MAY_BE_WARDS = auto()
    TOTALS_REPLACED_UNDER_ANOTHER_NAME = auto()
    STATUS_TRANSLATION_CHANGED = auto()
    STORED_RECORDS_COUNTED_ONCE = auto()
    STORED_ROWS_ADDED_TOGETHER = auto()
    STORED_HISTORY_USED = auto()

    # The count of stock.
    PRODUCT_CANNOT_BE_DISPATCHED = auto()
    STALE_STOCK = auto()
    STOCK_FILE_UNDATED = auto()
    STOCK_FILES_ADDED_TOGETHER = auto()
    STOCK_TITLE_DATED_LATER = auto()
    COUNT_DATE_ASSUMED = auto()
    COUNTED_IN_THE_MORNING = auto()
    DATE_COLUMN_READ_AS_ANOTHER = auto()
    ROW_COUNTED_AS_ONE_UNIT = auto()
    EXPIRY_ASSUMED = auto()
    NO_STOCK_ROW = auto()
    STOCK_ROWS_VANISHED = auto()
    NOTHING_IN_TRANSIT = auto()
    ARRIVAL_ASSUMED = auto()

    # Units of stock that were left out.
    STOCK_OF_UNKNOWN_PRODUCT = auto()
    STOCK_AT_UNKNOWN_FACILITY = auto()
    STOCK_LEFT_OUT_BY_STATUS = auto()
    STOCK_MARKED_UNAVAILABLE = auto()
    STOCK_NOT_FOR_ANY_PATIENT = auto()
    STOCK_OVERDUE = auto()
    STOCK_WITHOUT_GROUP = auto()
    STOCK_WITHOUT_EXPIRY = auto()
    STOCK_EXPIRED = auto()
    STOCK_EXPIRES_BEFORE_USE = auto()
    EXPIRY_BEYOND_SHELF_LIFE = auto()
    BAG_LISTED_TWICE = auto()
    DONATIONS_LEFT_OUT = auto()

    # Demand.
    POSSIBLE_TYPING_SLIPS = auto()
    FEW_OBSERVATIONS = auto()
    MANY_PERIODS_SKIPPED = auto()
    RECORDS_STOPPED = auto()
    RECORDS_START_LATE = auto()
    LAST_PERIOD_LOW = auto()
    HISTORY_ENDS_BEFORE_AS_OF = auto()
    HISTORY_WITHOUT_PRODUCT = auto()
    HISTORY_HAS_ONE_DATE = auto()
    ONLY_OTHER_PRODUCTS_USED = auto()
    TYPED_DEMAND_FOR_EACH_PRODUCT = auto()
    FORECAST_HAS_PASSED = auto()
    DEMAND_FOR_ONE_PATIENT = auto()
    HOLIDAYS_OF_WHOLE_COUNTRY = auto()
    HOLIDAYS_NOT_KNOWN = auto()

    # Blood groups.
    BAGS_WITHOUT_GROUP = auto()
    GROUPS_COVER_PART_OF_WINDOW = auto()
    STOCK_LACKS_GROUP_DETAIL = auto()
    DEMAND_LACKS_GROUP_DETAIL = auto()
    FORECAST_GROUPS_ADDED_TOGETHER = auto()
    FIRM_ORDER_GROUPS_ADDED_TOGETHER = auto()
    SHARES_SCALED = auto()
    NO_DONOR_SHARE = auto()

    # A plan.
    SERVICE_LEVEL_MISSED = auto()
    SERVICE_LEVEL_NEEDS_HUGE_SUPPLY = auto()
    SURE_TO_RUN_SHORT = auto()
    PROMISED_RISK_NOT_BORNE_OUT = auto()

    # A dispatch.
    NO_SHELF_IN_REACH = auto()
    NO_OPEN_ROUTE = auto()
    SHORTAGE_RISK_TODAY = auto()
    SUPPLY_FALLS_BEHIND = auto()
    RARE_GROUP_DRIVES_COLLECTIONS = auto()
    COMPONENT_NOT_PLANNED = auto()
    DONATIONS_NOT_USED = auto()
    STORE_RUNS_LOW = auto()
    MINIMUM_STOCK_MISSED = auto()
    MAXIMUM_STOCK_EXCEEDED = auto()
    NO_STOCK_ALLOWED = auto()
    LINK_TOO_NARROW = auto()
    FIRM_ORDER_UNMET = auto()
    DONORS_NOT_BOOKED = auto()  # an amendment counts on more than the diary has
    LATER_FIRM_ORDER_AT_RISK = auto()
    FIRM_ORDERS_OUTRUN_SUPPLY = auto()
    KEPT_VAN_LOST_BAGS = auto()

    # A replay.
    LITTLE_HISTORY_BEFORE_REPLAY = auto()
    MISSING_DAYS_DRAWN = auto()
    TYPED_DEMAND_DRAWN = auto()

    # A run, held against the database and the date.
    DATABASE_NOT_USED = auto()
    REGION_CHANGED_SINCE_COMPARED_RUN = auto()
    STALE_HISTORY = auto()
    ORDERS_FOR_A_PAST_DAY = auto()
    PRODUCT_DROPPED = auto()
    PLANNED_ALONE = auto()
    COMPONENT_FAILED = auto()
    DONATIONS_FAILED = auto()
    OTHER_ORDERS_CHANGED = auto()
    BOOKING_NOT_IN_DIARY = auto()
    PLAN_MOVED_SHARPLY = auto()
    STORED_RUN_CHANGED = auto()
    EARLIER_RELEASE = auto()  # stored with no code, or with one that is not listed here

    # Faults. Only those that a caller must recognize have a code.
    ENCODING_UNCLEAR = auto()
    DATE_ORDER_UNCLEAR = auto()
    NO_FLOW_TO_FIT = auto()


# What a dispatch says of its own orders. An amendment works these out again, and keeps the rest. Those of the
# supply plan change only with the collections.
FOLLOW_FROM_SUPPLY = frozenset(
    {
        Code.SUPPLY_FALLS_BEHIND,
        Code.FIRM_ORDERS_OUTRUN_SUPPLY,
        Code.RARE_GROUP_DRIVES_COLLECTIONS,
        Code.COMPONENT_NOT_PLANNED,
        Code.DONATIONS_NOT_USED,
    }
)
FOLLOW_FROM_ORDERS = FOLLOW_FROM_SUPPLY | {
    Code.NO_SHELF_IN_REACH,
    Code.PLANNED_ALONE,
    Code.NO_OPEN_ROUTE,
    Code.SHORTAGE_RISK_TODAY,
    Code.STORE_RUNS_LOW,
    Code.MINIMUM_STOCK_MISSED,
    Code.MAXIMUM_STOCK_EXCEEDED,
    Code.NO_STOCK_ALLOWED,
    Code.LINK_TOO_NARROW,
    Code.FIRM_ORDER_UNMET,
    Code.DONORS_NOT_BOOKED,
    Code.LATER_FIRM_ORDER_AT_RISK,
    Code.KEPT_VAN_LOST_BAGS,
}


class Severity(StrEnum):
    ACT_TODAY = auto()  # it heads a dispatch's screen and sheet
    WARNING = auto()


@dataclass(frozen=True)
class Finding:
    """A warning. People read its text; code goes by the other fields, and never by the words."""

    code: Code
    # The one table, product, facility or link that it is about, or "".
    subject: str
    text: str
    severity: Severity = Severity.WARNING


class HasFindings:
    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each finding."""
        return tuple(finding.text for finding in self.findings)

    def findings_of(self, *codes: Code) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.code in codes)


@dataclass(frozen=True)
class Assumption:
    """What a dispatch took for granted, in a sentence."""

    text: str
    column: str = ""  # of the table products, where it fills a blank there


def counted(count: int, noun: str) -> str:
    """As in "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(items: Iterable[object], count: int, separator: str = ", ", most: int = MOST_NAMED) -> str:
    """The first `most` of `count` items. Those that are not shown are never worked out.

    >>> first_few("abcd", 4, most=2)
    'a, b and 2 more'
    """
    return separator.join(str(item) for item in islice(items, most)) + and_more(count - most)


def and_more(count: int) -> str:
    return f" and {count:,} more" if count > 0 else ""


def quoted(text: str) -> str:
    """A user's text within a message. A long one is cut short."""
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def name_list(texts: Sequence[str]) -> str:
    """The first few, each in quotes."""
    return first_few(map(quoted, texts), len(texts))


def nearest_id(name: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest id. A short id is matched by one wrong or look-alike character."""

    def shape(text: str) -> str:
        return text.casefold().translate(str.maketrans("oil", "011")).lstrip("0")

    def is_one_off(other: str) -> bool:
        one, two = name.casefold(), other.casefold()
        return 1 < len(one) == len(two) and (sum(map(str.__ne__, one, two)) == 1 or one == two[::-1])

    alike = [other for other in known if shape(other) == shape(name)] if len(name) <= SHORT_ID else []
    if not alike and (hint := did_you_mean(name, known)):
        return hint
    alike = alike or sorted(filter(is_one_off, known))
    return f" Did you mean {' or '.join(map(quoted, alike[:3]))}?" if alike else ""


def nearest(name: str, known: Collection[str]) -> str:
    """The nearest known name, in brackets, for use within a list."""
    hint = nearest_id(name, known).strip()
    return f" ({hint})" if hint else ""


def code_of_unknown(unknown: Iterable[str], known: Collection[str], otherwise: Code) -> Code:
    """The code of a warning that lists unknown names: DOUBTFUL_NAME if one that it shows looks misspelt."""
    is_misspelt = any(nearest_id(name, known) for name in islice(unknown, MOST_NAMED))
    return Code.DOUBTFUL_NAME if is_misspelt else otherwise


def row_list(rows: Sequence[int]) -> str:
    return f"row{'' if len(rows) == 1 else 's'} {first_few(rows, len(rows))}"


def capped(place: str, faults: Iterable[str], count: int) -> list[str]:
    """The first few of `count` faults of one kind, and a line that counts the rest."""
    lines = list(islice(faults, MOST_OF_A_KIND))
    if count > len(lines):
        lines.append(f"{place}: and {count - len(lines):,} more like that.")
    return lines


class _Entry(NamedTuple):
    code: Code
    subject: str
    what: str
    place: str
    severity: Severity


class FindingLog:
    """Gathers faults and warnings, so that all are reported at once. Iterate over it for its findings."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.fault_codes: set[str] = set()
        self._entries: list[_Entry] = []

    def refuse(self, *faults: str, codes: Iterable[str] = ()) -> None:
        self.faults.extend(faults)
        self.fault_codes.update(codes)

    def warn(
        self, code: Code, subject: str, what: str, place: str, severity: Severity = Severity.WARNING
    ) -> None:
        self._entries.append(_Entry(code, subject, what, place, severity))

    def add_warnings_of(self, other: "FindingLog") -> None:
        self._entries += other._entries

    def __iter__(self) -> Iterator[Finding]:
        """The places with the same `what` share one finding. It has a subject only if they share that too."""
        by_what: dict[str, list[_Entry]] = {}
        for entry in self._entries:
            by_what.setdefault(entry.what, []).append(entry)
        for what, entries in by_what.items():
            places, last = first_few((entry.place for entry in entries), len(entries), "; "), entries[-1]
            subject = last.subject if all(entry.subject == last.subject for entry in entries) else ""
            yield Finding(last.code, subject, f"{what}: {places}.", last.severity)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults that end one step, and go on to the next."""
        try:
            yield
        except InputError as error:
            self.refuse(*error.faults, codes=error.codes)

    def raise_faults(self) -> None:
        faults = list(dict.fromkeys(self.faults))
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [f"And {len(faults) - MOST_FAULTS:,} more faults. Mend these first."]
        if faults:
            raise InputError(*faults, codes=self.fault_codes)

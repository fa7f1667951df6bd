import math

import numpy as np
import pytest

from bloodnet.region.rules import breaches, out_of_bounds, parse_value
from bloodnet.region.tables import TABLES
from bloodnet.region.tables.settings import SETTINGS
from tests.etl.regions import one_link, read, refusal, warning_text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1,23,456", 123456),
        ("0,975", 0.975),
        ("$2,200.00", 2200),
        ("12,5 €", 12.5),
        ("Rp 1.500.000", 1.5e6),
        ("1.234E+03", 1234),
        ("AED 12.5", 12.5),
        ("12.5 usd", 12.5),
        ("1.200,- €", 1200),
        ("$ -", 0),
        (".5", 0.5),
        ("１２", 12),
        ("-0", 0),
    ],
)
def test_numbers_as_people_write_them(tmp_path, text, value):
    region = read(tmp_path, links=one_link("cost_linear", text, ";"))
    assert region.links["cost_linear"].tolist() == [value]


@pytest.mark.parametrize(
    "text",
    [
        "inf",
        "nan",
        "1e999",
        "650m",
        "1_000",
        "10²",
        "1.2.3",
        "12 34",
        "1.-2",
        "-",
        "n/a",
        "5%",
        "$5",
        "#REF!",
        "TRUE",
    ],
)
def test_what_is_no_number_is_refused_with_its_place(tmp_path, text):
    fault = refusal(read, tmp_path, links=one_link("capacity", text))
    assert fault.startswith('links.csv, row 2, column "capacity"')
    assert text in fault


@pytest.mark.parametrize("text", ["-5", "−5", "(5)", "-$5", "$-5"])
def test_a_negative_cost_is_refused(tmp_path, text):
    assert "-5 is negative" in refusal(read, tmp_path, links=one_link("cost_linear", text))


def test_words_for_a_blank(tmp_path):
    region = read(tmp_path, links=one_link("capacity,cost_linear", "Unlimited,NULL"))
    assert region.links[["capacity", "cost_linear"]].isna().all(axis=None)
    assert '"Unlimited"' in warning_text(region)
    assert "without cost_exponent" in refusal(
        read, tmp_path, links=one_link("cost_power,cost_exponent", "2,NA")
    )


def test_a_multiplier_shows_the_decimal_mark(tmp_path):
    links = read(tmp_path, links=one_link("multiplier;capacity", "1,000;2.500", ";")).links
    assert (links["multiplier"][0], links["capacity"][0]) == (1, 2500)


def test_a_percent_is_the_same_float_as_its_share(tmp_path):
    assert read(tmp_path, links=one_link("multiplier", "98.3%")).links["multiplier"][0] == 0.983


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize("text", ["1.234", "1,234"])
def test_an_ambiguous_number_asks_for_the_setting(tmp_path, text, separator):
    assert "decimal_mark" in refusal(read, tmp_path, links=one_link("capacity", text, separator))


@pytest.mark.parametrize(("mark", "value"), [("point", 1.234), ("comma", 1234)])
def test_the_setting_settles_it(tmp_path, mark, value):
    region = read(tmp_path, links=one_link("capacity", "1.234", ";"), settings={"decimal_mark": mark})
    assert (region.links["capacity"][0], region.warnings) == (value, ())


def test_another_column_settles_it(tmp_path):
    assert (
        read(tmp_path, links=one_link("capacity;multiplier", "1.234;0,9", ";")).links["capacity"][0] == 1234
    )


def test_a_file_of_the_same_style_settles_it_and_that_is_told(tmp_path):
    region = read(
        tmp_path,
        links=one_link("capacity", "1.234", ";"),
        settings="setting;value\nwindow;7\n",
        demand_points="facility;shortage_penalty\nA;0,5\nB;1\n",
    )
    assert region.links["capacity"][0] == 1234
    assert '"1.234" as 1234' in warning_text(region)


def test_a_comma_separator_settles_it_and_that_is_told(tmp_path):
    region = read(tmp_path, links=one_link("capacity", '"1,234"'))
    assert region.links["capacity"][0] == 1234
    assert "decimal_mark" in warning_text(region)


def test_a_price_with_three_decimals_is_not_settled_by_the_separator(tmp_path):
    assert "may be 2.2 or 2200" in refusal(read, tmp_path, links=one_link("cost_linear", "Rp 2.200"))


def test_a_setting_that_the_file_contradicts_is_refused(tmp_path):
    links = one_link("capacity;multiplier", "1.234;0.9", ";")
    assert "decimal_mark is comma" in refusal(read, tmp_path, links=links, settings={"decimal_mark": "comma"})


def test_both_marks_in_one_file_are_refused(tmp_path):
    links = "from;to;cost_linear\nO;C;1.5\nC;A;2.5\nC;B;3,5\n"
    assert 'row 4, column "cost_linear": "3,5"' in refusal(read, tmp_path, links=links)


def test_two_currencies_in_one_column_are_refused(tmp_path):
    assert "one currency" in refusal(read, tmp_path, links="from,to,cost_linear\nO,C,$1\nC,A,€2\n")


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        (SETTINGS["window"], "28", 28),
        (SETTINGS["risk_aversion"], "1.125", 1.125),
        (SETTINGS["risk_aversion"], "0,7", 0.7),
        (SETTINGS["demand_scale"], "110%", 1.1),
        (SETTINGS["by_weekday"], "TRUE", "yes"),
        (SETTINGS["as_of"], "30 June 2025", "2025-06-30"),
        (TABLES["links"]["capacity"], "", math.inf),
    ],
)
def test_one_typed_value(column, text, value):
    parsed = parse_value(column, text)
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize(
    ("column", "text", "words"),
    [
        (SETTINGS["window"], "2.5", "whole number"),
        (SETTINGS["window"], "", "blank"),
        (SETTINGS["risk_aversion"], "1,125", "1125 or 1.125"),
        (SETTINGS["distribution"], "gama", 'Did you mean "gamma"'),
        (SETTINGS["as_of"], "01/06/2025", "day first or month first"),
        (SETTINGS["as_of"], "June 2025", "not a date"),
        (TABLES["links"]["multiplier"], "92", "write 0.92 or 92%"),
        (TABLES["links"]["multiplier"], "0", "capacity 0"),
    ],
)
def test_one_bad_value(column, text, words):
    assert words in refusal(parse_value, column, text)


def test_only_a_capacity_may_be_infinite():
    values = np.array([np.inf, np.nan, 0, -1])
    assert out_of_bounds(TABLES["links"]["capacity"], values).tolist() == [False, False, False, True]
    assert out_of_bounds(TABLES["links"]["cost_linear"], values).tolist() == [True, False, False, True]


def test_rules_between_columns():
    found = breaches({"demand_low": np.array([1, 5, np.nan]), "demand_high": np.array([1, 4, 3.0])})
    assert [(breach.column, breach.rows.tolist()) for breach in found] == [
        ("demand_high", [False, False, True]),
        ("demand_low", [False, True, False]),
    ]

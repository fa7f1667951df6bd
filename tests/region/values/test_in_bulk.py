"""What is done to a whole column at once agrees with the rule for one cell."""

import random
import re

import numpy as np

from bloodnet.region.values.numbers import _read_any, read_number, read_numbers
from bloodnet.region.values.text import are_clean, clean, id_key


def made_of(pieces, draw, most):
    return "".join(draw.choices(pieces, k=draw.randint(0, most)))


def test_plain_numbers_are_read_to_the_same_bits_as_by_the_whole_grammar():
    draw = random.Random(1)
    pieces = [*"0123456789" * 3, *"....,, -+e%$_\n５", "000", "9" * 29, "nan", "inf"]
    texts = [made_of(pieces, draw, 7) for _ in range(10_000)]
    texts += [f"{draw.lognormvariate(0, 8):.{draw.randint(0, 40)}f}" for _ in range(3000)]
    texts += ["1.234", "0.234", "1234.567", "9" * 400, "0." + "0" * 400 + "1", "9007199254740993"]
    texts += [text.replace(".", ",") for text in texts[10_000:]]
    point, comma, sign = read_numbers(np.array(texts, object))
    alone = list(map(_read_any, texts))
    assert repr(list(map(read_number, texts))) == repr(alone)
    assert list(map(repr, point.tolist())) == [repr(number.point) for number in alone]
    assert list(map(repr, comma.tolist())) == [repr(number.comma) for number in alone]
    assert sign.tolist() == [number.sign for number in alone]


def test_a_column_is_called_clean_only_if_cleaning_would_change_nothing():
    draw = random.Random(1)
    pieces = [*'aaaa11  |="\t\xa0', '="7"', "e\u0301"]
    columns = [[made_of(pieces, draw, 4) for _ in range(draw.randint(0, 3))] for _ in range(10_000)]
    called_clean = list(filter(are_clean, columns))
    assert all(list(map(clean, texts)) == texts for texts in called_clean)
    assert are_clean(["", "North General", "1.5", ""]) and not are_clean(["a", None])


def test_only_a_number_loses_its_point_zero():
    draw = random.Random(1)
    for text in (made_of([*"a17.²５", ".0"], draw, 4) for _ in range(2000)):
        assert id_key(text) == re.sub(r"^(\d+)\.0$", r"\1", text)

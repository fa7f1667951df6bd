"""A region's clean tables: what the files give, what the database keeps, and what is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from bloodnet.model.network import SettingValue


@dataclass(frozen=True, eq=False)
class Region:
    """Each table has all of its declared columns. A blank number is NaN, and a blank text is "".

    The histories hold one row a key, in any order, with categorical text and `datetime64[s]` dates:
    demand_history is keyed by facility, date, product and blood_group; link_history by link and date.
    """

    name: str
    facilities: pd.DataFrame
    links: pd.DataFrame  # every row has its `link` id
    demand_points: pd.DataFrame
    demand_history: pd.DataFrame
    link_history: pd.DataFrame
    settings: Mapping[str, SettingValue]  # only those given; dates as ISO text
    warnings: tuple[str, ...] = ()  # what reading the files dropped or reinterpreted

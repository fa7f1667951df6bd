"""What an export's codes and old names stand for."""

from bloodnet.region.declarations import (
    InputTable,
    declare,
)

NAME_COLUMNS = ("facility", "product", "blood_group")
STATUS_COLUMNS = ("status", "stock.status")
COUNT = "count"

TABLE = InputTable(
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
            "What it stands for; for a status, `count`. `ignore` drops its rows.",
            required=True,
        ),
    ),
)

"""Fill in a page's template. A page is one file, with its styles, script and charts inside it."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from bloodnet.findings import counted
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.html_tables import html_table, sentence_case, with_code

_FILTERS = (counted, html_table, number, percent, sentence_case, with_code)


def render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("bloodnet.reporting", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {one.__name__: one for one in _FILTERS}
    return environment.get_template(template).render(values)

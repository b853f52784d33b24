"""A web page's figures line up on the decimal point, in whatever font the browser has."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connections

pytestmark = pytest.mark.no_database

# For each column of the first table, where the whole part of each figure ends.
POINTS = """table => [...table.rows[0].cells].map((_, column) => [...table.tBodies[0].rows].map(row => {
  const text = row.cells[column].firstChild;
  const whole = document.createRange();
  whole.setStart(text, 0);
  whole.setEnd(text, text.data.split(".")[0].length);
  return whole.getBoundingClientRect().right;
}))"""


def test_a_certificates_page_lines_up_its_figures(lab, as_user):
    with ThreadPoolExecutor(1) as pool:  # Signing starts an event loop, and Playwright has one in this thread.
        certificate = pool.submit(lambda: lab.issue(lab.full_draft("battery-crush"))).result()
        pool.submit(connections.close_all)
    page = as_user(lab.checker)
    page.goto(certificate.get_absolute_url())
    table = page.locator("table.figures").first
    errors = table.locator("td:nth-child(3)").all_inner_texts()
    assert len({len(error.partition(".")[2]) for error in errors}) > 1
    for column in table.evaluate(POINTS):
        assert max(column) - min(column) < 0.5

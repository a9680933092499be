# SPDX-License-Identifier: GPL-2.0-only
"""Makes junit.xml and index.html. Any text may be the guest's, so all of it is escaped."""

from .html_page import page
from .junit_xml import junit
from .text import plain, tally

__all__ = ["junit", "page", "plain", "tally"]

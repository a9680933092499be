# SPDX-License-Identifier: GPL-2.0-only
"""Records what happens in a case, on one clock, for the report."""

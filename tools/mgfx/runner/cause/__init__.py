# SPDX-License-Identifier: GPL-2.0-only
"""The end of a case: ending the program, saying why it failed, and stopping there."""

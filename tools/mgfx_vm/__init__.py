# SPDX-License-Identifier: GPL-2.0-only
"""The launcher of the mgfx guest."""

# SPDX-License-Identifier: GPL-2.0-only
"""mgfx-test. Calls go one way: cli -> runner -> verdict and actions -> bench -> mgfx_vm."""

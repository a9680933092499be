# SPDX-License-Identifier: GPL-2.0-only
"""The command mgfx-test, which puts a KMS program through scenarios and says what broke."""

# SPDX-License-Identifier: GPL-2.0-only
"""Finds wrong pictures and misuse of KMS, without a reference picture."""

# SPDX-License-Identifier: GPL-2.0-only
"""Makes junit.xml, within the schema that Jenkins checks."""

from collections import Counter
from xml.etree import ElementTree

from ..results import NOT_EXERCISED, NOT_RUN, Result
from .text import VERDICTS, plain


def message(result: Result) -> str:
    if result.expected:
        return (f"{result.verdict} at {result.step}: expected that {result.expected}, "
                f"but {result.seen}")
    if result.verdict in (NOT_EXERCISED, NOT_RUN):
        return f"{result.verdict}: {result.seen}"
    return result.seen


def add_case(suite: ElementTree.Element, result: Result) -> None:
    case = ElementTree.SubElement(suite, "testcase", classname=plain(result.profile),
                                  name=plain(result.scenario), time=f"{result.seconds:.1f}")
    if name := VERDICTS[result.verdict].junit_tag:
        tag = ElementTree.SubElement(case, name, message=plain(message(result)))
        tag.text = plain("\n".join(result.details()))
    ElementTree.SubElement(case, "system-out").text = plain(result.output)
    # A case that has passed has no other place for its warnings and notes.
    if remarks := [*(finding.text for finding in result.findings), *result.notes]:
        ElementTree.SubElement(case, "system-err").text = plain(
            "".join(f"{remark}\n" for remark in remarks))


def junit(results: list[Result]) -> bytes:
    counts = Counter(VERDICTS[result.verdict].junit_tag for result in results)
    totals = {"name": "mgfx-test", "tests": str(len(results)), "failures": str(counts["failure"]),
              "errors": str(counts["error"]),
              "time": f"{sum(result.seconds for result in results):.1f}"}
    root = ElementTree.Element("testsuites", totals)
    # Jenkins's schema allows this attribute only here.
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped=str(counts["skipped"]))
    for result in results:
        add_case(suite, result)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))

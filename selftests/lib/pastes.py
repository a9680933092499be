# SPDX-License-Identifier: GPL-2.0-only
"""What happens to a dump or an EDID on its way into a bug report."""

import base64
import html
import quopri
import re
import textwrap


def terminal(text, width, finish=lambda line: line):
    return "\n".join(finish(line[at:at + width]) for line in text.expandtabs().splitlines()
                     for at in range(0, len(line) or 1, width))


def word_wrap(text, width):
    return "\n".join(
        part for line in text.splitlines()
        for part in textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)
        or [""])


def prefixed(text, prefix):
    return "".join(prefix(i) + line for i, line in enumerate(text.splitlines(keepends=True)))


def timestamp(i):
    return f"2024-05-01T12:{i // 60 % 60:02}:{i % 60:02}.{i * 7919 % 1000}Z "


PASTES = {
    "clean": lambda t: t,
    "prose": lambda t: f'It hangs {{"always"}}.\nPlanes:\n$ dump\n{t}\n$ \n3 things: a, b\nThanks',
    "another tree": lambda t: f"{t}\n$ tree\n├── a\n│   └── b\n└── c\n",
    "long line": lambda t: f"{t}\n1 {'word ' * 30}\n",
    "fence": lambda t: f"<details>\n\n```text\n{t}\n```\n</details>\n",
    "quoted": lambda t: re.sub(r"(?m)^", "> ", t),
    "windows": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda t: t.encode("utf-16-be"),
    "spaces": lambda t: t.expandtabs().replace("\n", "  \n"),
    "html": lambda t: re.sub(r"[ \t]+", "\u00a0", t),
    "web page's source": html.escape,
    "quoted-printable": lambda t: quopri.encodestring(t.encode()),
    **{f"read as {code}": lambda t, code=code: t.encode().decode(code).encode()
       for code in ("cp437", "cp850", "cp1252", "mac_roman")},
    "colour": lambda t: t.replace("\n", "\x1b[0m\n\x1b[1;32m"),
    **{f"terminal {w}": lambda t, w=w: terminal(t, w) for w in (60, 80, 117)},
    "terminal, trimmed": lambda t: terminal(t, 80, str.rstrip),
    "mail": lambda t: prefixed(word_wrap(t, 72), lambda i: "> > "),
    "narrow mail": lambda t: word_wrap(t, 60),
    "ci log": lambda t: prefixed(t, timestamp),
    "journal": lambda t: prefixed(t, lambda i: f"[{i / 7:9.4f}] sh[{i % 3 + 99}]: "),
    "numbered": lambda t: prefixed(t, lambda i: f"{i + 1:6}\t"),
    "diff": lambda t: prefixed(t, lambda i: "+"),
    "log in a terminal": lambda t: terminal(prefixed(t.expandtabs(), timestamp), 100),
    **{code: lambda t, code=code: f"注\n{t}".encode(code, "replace")
       for code in ("gbk", "shift_jis", "euc_kr", "euc_jp", "big5", "cp437")},
}


def rows(edid, indent="", separator=""):
    lines = (edid[at:at + 16].hex(" ").replace(" ", separator) for at in range(0, len(edid), 16))
    return "".join(f"{indent}{line}\n" for line in lines)


def ascii_of(row):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)


def words(row, size, spelling):
    return " ".join(format(int.from_bytes(row[at:at + size], "little"), spelling)
                    for at in range(0, len(row), size))


def dumped(edid, spell_row, last_line=None):
    """Programs that end with the size also print * for the repeats of a row."""
    lines = []
    for at in range(0, len(edid), 16):
        if not last_line or not at or edid[at:at + 16] != edid[at - 16:at]:
            lines.append(spell_row(at, edid[at:at + 16]))
        elif lines[-1] != "*":
            lines.append("*")
    return "\n".join([*lines, (last_line or "").format(len(edid))]).encode()


def by_block(edid, spell_block):
    return "".join(spell_block(at // 128, edid[at:at + 128])
                   for at in range(0, len(edid), 128)).encode()


def intel_hex(edid):
    records = [bytes([16, at >> 8, at & 255, 0]) + edid[at:at + 16]
               for at in range(0, len(edid), 16)] + [b"\0\0\0\1"]
    return "".join(f":{r.hex()}{-sum(r) % 256:02x}\n" for r in records).upper().encode()


EDID_FORMS = {
    "binary": lambda e: e,
    "one line": lambda e: f"EDID: {e.hex().upper()}".encode(),
    "edid-decode": lambda e: ("edid-decode (hex):\n\n" + rows(e[:128], "", " ") + "\n"
                              + rows(e[128:], "", " ") + "\n--------\n\nBlock 0: 00\n").encode(),
    "xrandr": lambda e: ("DP-1 connected\n\tEDID: \n" + rows(e, "\t\t")
                         + "\tGAMMA_LUT_SIZE: 4096 \n\t\trange: (0, -1)\n").encode(),
    "modetest": lambda e: ("\t1 EDID:\n\t\tblobs:\n\n\t\tvalue:\n" + rows(e, "\t\t\t")
                           + "\t2 DPMS:\n").encode(),
    "fenced, CRLF, BOM": lambda e: f"```\n{rows(e)}```".replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda e: rows(e, "", " ").encode("utf-16"),
    "UTF-32": lambda e: rows(e).encode("utf-32"),
    "UTF-16 after ASCII": lambda e: rows(e[:128]).encode() + rows(e[128:]).encode("utf-16"),
    "ASCII after UTF-16": lambda e: rows(e[:128]).encode("utf-16") + rows(e[128:]).encode(),
    "JSON, curly quotes": lambda e: f"{{\n \u201cedid\u201d: \u201c{e.hex()}\u201d,\n}}".encode(),
    "tput sgr0": lambda e: rows(e, "\x1b(B\x1b[m").encode(),
    "Xorg's log": lambda e: rows(e, "[    12.345] (II) modeset(0): \t").encode(),
    "C array": lambda e: ("u8 edid[] = {\n" + rows(e, "0x", ", 0x") + "};\n").encode(),
    "twice": lambda e: f"{rows(e)}again:\n{rows(e)}".encode(),
    "xxd": lambda e: dumped(e, lambda at, r: f"{at:08x}: {r.hex(' ', 2)}  {ascii_of(r)}"),
    "xxd -p": lambda e: "\n".join(textwrap.wrap(e.hex(), 60)).encode(),
    "xxd -e": lambda e: dumped(e, lambda at, r: f"{at:08x}: {words(r, 4, '08x')}  {ascii_of(r)}"),
    "hexdump": lambda e: dumped(e, lambda at, r: f"{at:07x} {words(r, 2, '04x')}", "{:07x}"),
    "hexdump -C": lambda e: dumped(
        e, lambda at, r: f"{at:08x}  {r[:8].hex(' ')}  {r[8:].hex(' ')}  |{ascii_of(r)}|",
        "{:08x}"),
    "od": lambda e: dumped(e, lambda at, r: f"{at:07o} {words(r, 2, '06o')}", "{:07o}"),
    "od -tx1": lambda e: dumped(e, lambda at, r: f"{at:07o} {r.hex(' ')}", "{:07o}"),
    "od -Ad -tu1": lambda e: dumped(e, lambda at, r: f"{at:07} {words(r, 1, '3')}", "{:07}"),
    "i2cdump": lambda e: dumped(e, lambda at, r: f"{at % 256:02x}: {r.hex(' ')}    {ascii_of(r)}"),
    "a whole EEPROM": lambda e: rows(e + b"\xff" * 128, "", " ").encode(),
    "with rulers": lambda e: dumped(e, lambda at, r: (
        f"Block {at // 128}:\n-- | {bytes(range(16)).hex(' ')}\n" * (at % 128 == 0)
        + f"{at % 128:02X} | {r.hex(' ').upper()}")),
    "kernel log": lambda e: dumped(e, lambda at, r: (
        f"<4>[{9.9 + at / 900:12.6f}] \t[{at // 128:02x}] {'GOOD' if at < 128 else 'BAD '} "
        + r.hex(" "))),
    "a busy log": lambda e: dumped(e, lambda at, r: (
        f"May  1 12:00:{at // 16:02} pc kernel: {'EDID: ' * (not at)}{r.hex(' ')}"
        + "\nMay  1 12:00:00 pc cron[12]: 20 jobs" * (at == 48))),
    "amdgpu's log": lambda e: "".join(
        f"[ 1.7] [drm] [Detect]\t[HDMIA][ConnIdx:3] TV: [Block {at // 128}] "
        f"{e[at:at + 128].hex(' ').upper()} ^\n" for at in range(0, len(e), 128)).encode(),
    "a page of a CI": lambda e: dumped(
        e, lambda at, r: f'<div><span id="dmesg{at}">&lt;4&gt; {r.hex(" ")}</span></div>'),
    "old edid-decode": lambda e: (
        f"header:   {e[:8].hex(' ')}\nserial number: {e[8:18].hex(' ')}\n"
        f"descriptor 1: {e[18:].hex(' ')}\n\nManufacturer: ABC Model 12\n").encode(),
    "C array with comments": lambda e: dumped(
        e, lambda at, r: "".join(f"{byte:#x}, " for byte in r) + f"/* {at:02x} */"),
    "C string": lambda e: dumped(e, lambda at, r: '"' + "".join(f"\\x{b:02x}" for b in r) + '"'),
    "Python": lambda e: f"edid = {bytes(e)!r} # 12".encode(),
    "decimal": lambda e: f"Edid {{ data: {list(e)}, age: 12 }}".encode(),
    "PowerShell": lambda e: "\r\n".join(map(str, e)).encode("utf-16"),
    "registry": lambda e: ('"EDID"=hex:' + "\\\r\n  ".join(
        textwrap.wrap(e.hex(","), 75)) + '\r\n"Other"=hex:01,02').encode(),
    "ioreg": lambda e: f'| | "IODisplayEDID" = <{e.hex()}>\n| | "ID" = 40'.encode(),
    "base64": lambda e: b"$ base64 edid\n" + base64.encodebytes(e) + b"Thanks\n",
    "base64 in JSON": lambda e: b'{"data": "%s"}' % base64.b64encode(e).replace(b"/", b"\\/"),
    "plist": lambda e: ("<key>IODisplayEDID</key>\n\t<data>\n\t" + "\n\t".join(
        textwrap.wrap(base64.b64encode(e).decode(), 52)) + "\n\t</data>").encode(),
    "Raspberry Pi's firmware": lambda e: by_block(e, lambda n, b: (
        f"166052.066: HDMI0 edid block {n} offset {128 * n}\n" + rows(b, "166054.447: "))),
    "Windows driver": lambda e: by_block(e, lambda n, b: (
        f'HKR,EDID_OVERRIDE,"{n}",0x01,' + "\\\r\n".join(
            textwrap.wrap("0x" + b.hex(",").replace(",", ",0x"), 70)) + "\r\n")),
    "XML": lambda e: by_block(e, lambda n, b: f"  <BLOCK{n}>{b.hex().upper()}</BLOCK{n}>\n"),
    "a heading for each block": lambda e: by_block(
        e, lambda n, b: f"Raw EDID block {n} (128 bytes)\n{rows(b, '  ', ' ')}\nChecksum: OK\n"),
    "an array for each block": lambda e: by_block(
        e, lambda n, b: f"u8 block{n}[128] = {{ " + rows(b, "0x", ", 0x") + "};\n\n"),
    "ddcutil": lambda e: by_block(e, lambda n, b: (
        "       +0          +4          +8          +c            0   4   8   c\n"
        + dumped(b, lambda at, r: f"+{at:04x}   {r.hex(' ')}   {ascii_of(r)}").decode())),
    "Format-Hex": lambda e: dumped(
        e, lambda at, r: f"{at:016X} {r.hex(' ').upper()} {ascii_of(r)}"),
    "ten to a row": lambda e: "".join(
        f"{at:3} | {e[at:at + 10].hex('-')}\n" for at in range(0, len(e), 10)).encode(),
    "U-Boot's md": lambda e: dumped(
        e, lambda at, r: f"{0x82000000 + at:08x}: {words(r, 4, '08x')}    {ascii_of(r)}"),
    "gdb": lambda e: "".join(
        f"0x{0x5555a0 + at:x} <edid+{at}>:\t0x" + e[at:at + 8].hex(" ").replace(" ", "\t0x") + "\n"
        for at in range(0, len(e), 8)).encode(),
    "od -b": lambda e: dumped(e, lambda at, r: f"{at:07o} {words(r, 1, '03o')}", "{:07o}"),
    "before a prompt": lambda e: f"{e.hex()}deck@pc:~$ ".encode(),
    "Intel HEX": intel_hex,
    "get-edid with its messages": lambda e: (
        b"This is read-edid version 3.0.2.\n256-byte EDID retrieved from i2c bus 3\n" + e
        + b"Looks like i2c was successful.\n"),
    "lost line breaks": lambda e: rows(e, "[ 12.345] (II) fb(0): ").replace("\n", " ").encode(),
    "after prose on the header": lambda e: f"It has 00 ff ff ff ff ff ff 00.\n{rows(e)}".encode(),
}

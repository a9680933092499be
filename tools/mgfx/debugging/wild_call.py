# SPDX-License-Identifier: GPL-2.0-only
"""After a call through a null or stale pointer, elfutils misses the caller, or blames its caller.

No unwind table covers such an address. But nothing has run since the call, so the return address
is still on top of the stack. While eu-stack reads the core, the call is taken back in it.
"""

import contextlib
import struct
from collections.abc import Iterator

from ..machine.errors import Refused
from .toolbox import RunScript

PROGRAM_HEADER = struct.Struct("<I4xQQ8xQ16x")
PT_LOAD = 1
EM_X86_64 = 62
# From the first note, which has the registers of the thread that crashed on x86-64
RIP_OFFSET = 12 + 8 + 112 + 16 * 8
# rip, cs, eflags and rsp
REGISTERS = struct.Struct("<4Q")


@contextlib.contextmanager
def call_taken_back(run_script: RunScript, core: str) -> Iterator[None]:
    """Raises Refused if the core has no such stack."""
    def read(offset: int, size: int) -> bytes:
        return bytes.fromhex(run_script(f"xxd -p -s {offset} -l {size} {core}").stdout)

    def write_registers(*values: int) -> None:
        run_script(f"dd of={core} bs=1 seek={place} conv=notrunc",
                   input=REGISTERS.pack(*(value % (1 << 64) for value in values)))

    try:
        machine, table, count = struct.unpack("<18xH12xQ16xH", read(0, 58))
        if machine != EM_X86_64:
            # On ARM the return address is in a register, from which elfutils takes it.
            raise Refused("the core is not of x86-64")
        notes, *segments = PROGRAM_HEADER.iter_unpack(read(table, count * PROGRAM_HEADER.size))
        place = notes[1] + RIP_OFFSET
        rip, cs, flags, rsp = REGISTERS.unpack(read(place, REGISTERS.size))
        (top,) = [offset + rsp - start for kind, offset, start, size in segments
                  if kind == PT_LOAD and start <= rsp < start + size]
        (return_address,) = struct.unpack("<Q", read(top, 8))
    except (ValueError, struct.error):
        raise Refused("the core has no stack") from None
    write_registers(return_address - 1, cs, flags, rsp + 8)
    try:
        yield
    finally:
        write_registers(rip, cs, flags, rsp)

# SPDX-License-Identifier: GPL-2.0-only
"""savevm and loadvm, for a Device or a Vm."""

from mgfx_vm.shell import eventually


def create(qemu, **options):
    qemu.qmp.call("blockdev-create", options=options, **{"job-id": "job"})
    eventually(lambda: qemu.qmp.call("query-jobs")[0]["status"] == "concluded", "an image")
    qemu.qmp.call("job-dismiss", id="job")


def add_disk(qemu):
    file = {"driver": "file", "filename": str(qemu.directory / "snapshots.qcow2")}
    create(qemu, size=0, **file)
    create(qemu, driver="qcow2", size=1 << 20, file=file)
    qemu.qmp.call("blockdev-add", driver="qcow2", file=file, cache={"no-flush": True},
                  **{"node-name": "snapshots"})


def run(qemu, command):
    complaint = qemu.qmp.call("human-monitor-command", **{"command-line": command})
    assert not complaint, complaint

# SPDX-License-Identifier: GPL-2.0-only
"""One snapshot of all state, for a Device or a Vm."""

from waiting import eventually

NODE = "snapshots"


def run_job(qemu, command, **arguments):
    qemu.qmp.call(command, **arguments, **{"job-id": "job"})
    (job,) = eventually(lambda: [job for job in qemu.qmp.call("query-jobs")
                                 if job["status"] == "concluded"], command)
    qemu.qmp.call("job-dismiss", id="job")
    assert "error" not in job, job


def save(qemu):
    file = {"driver": "file", "filename": str(qemu.directory / "snapshots.qcow2")}
    run_job(qemu, "blockdev-create", options=file | {"size": 0})
    run_job(qemu, "blockdev-create", options={"driver": "qcow2", "size": 1 << 20, "file": file})
    qemu.qmp.call("blockdev-add", driver="qcow2", file=file, cache={"no-flush": True},
                  **{"node-name": NODE})
    run_job(qemu, "snapshot-save", tag="one", vmstate=NODE, devices=[NODE])


def load(qemu):
    run_job(qemu, "snapshot-load", tag="one", vmstate=NODE, devices=[NODE])

# SPDX-License-Identifier: GPL-2.0-only
"""KVM on any host: our QEMU runs inside an emulated guest, whose CPU has AMD's SVM.

The inner QEMU's sockets become serial ports of the outer guest, and its files are
shared at the same paths. So a test drives the inner guest like any other Vm.
"""

import itertools
import re
import shlex
import shutil
import subprocess
import tempfile

import mgfx
from mgfx.machine.paths import GUESTS, QEMU, TOP
from mgfx.machine.qemu import Qemu
from vm import KERNELS, Vm

SVM_CPU = "qemu64,+svm,+npt,+sse4.2,+sse4.1,+ssse3,+popcnt,+cx16,vendor=AuthenticAMD"


class KvmHost:
    """The outer guest. Everything that the inner ones use must lie in its directory."""

    def __init__(self, directory):
        self.libraries = directory / "libraries"
        self.libraries.mkdir()
        for path in re.findall(r"(/\S+) \(0x", subprocess.check_output(["ldd", QEMU], text=True)):
            shutil.copy(path, self.libraries)
        images = {(GUESTS / name).resolve().parent
                  for name in ("root.img", f"{KERNELS[0]}/vmlinuz")}
        self.directory = directory
        self._numbers = itertools.count()
        self.guest = mgfx.boot(device=[], share=sorted({directory, TOP / "build", *images}),
                               accel="tcg", memory="4G", qemu_arg=["-cpu", SVM_CPU],
                               pcie_slots=False)
        self.qmp = self.guest.qmp
        self.guest.run(["modprobe", "kvm_amd"], check=True)

    def close(self):
        self.guest.close()

    def add_port(self, descriptor):
        """Returns the path at which the guest finds the other end of a socket."""
        name = f"inner{next(self._numbers)}"
        self.qmp.pass_descriptor(name, descriptor)
        self.qmp.call("chardev-add", id=name, backend={"type": "socket", "data": {
            "addr": {"type": "fd", "data": {"str": name}}, "server": False}})
        self.qmp.call("device_add", driver="virtserialport", chardev=name, name=name)
        self.guest.run(f"until [ -e /dev/virtio-ports/{name} ]; do sleep 0.1; done")
        return f"/dev/virtio-ports/{name}"


class InnerProcess:
    """What Qemu needs of subprocess.Popen"""

    def __init__(self, host, command):
        log = host.directory / "qemu.log"
        self._process = host.guest.spawn(f"exec {shlex.join(command)} >>{log} 2>&1")
        self.pid = self._process.pid

    def poll(self):
        return self._process.returncode

    def wait(self, timeout=None):
        return self._process.wait()


class InnerQemu(Qemu):
    def __init__(self, host, machine, place):
        self._host, self._place = host, place
        super().__init__(machine)

    def scratch_directory(self):
        return tempfile.TemporaryDirectory(dir=self._place)

    def spawn(self, command, sockets, stderr):
        for name, descriptor in sockets.items():
            at = command.index(f"socket,id={name},fd={descriptor}")
            command[at] = f"pipe,id={name},path={self._host.add_port(descriptor)}"
        libraries = str(self._host.libraries)
        return InnerProcess(self._host, [
            f"{libraries}/ld-linux-x86-64.so.2", "--library-path", libraries, *command,
            "-L", str(QEMU.parents[1] / "share/mgfx")])


class KvmGuest(Vm):
    def __init__(self, host, directory, *args, **options):
        self.host = host
        super().__init__(directory, *args, accel="kvm", cpus=2, **options)

    def start_qemu(self):
        return InnerQemu(self.host, self.machine, self.directory)

# SPDX-License-Identifier: GPL-2.0-only
"""The exceptions of the library."""


class Error(Exception):
    """The base of all exceptions that mgfx raises."""


class LaunchError(Error):
    """The guest could not be started."""


class GuestStopped(Error):
    """The guest has panicked, powered off, restarted or been closed."""


class GuestRestarted(GuestStopped):
    """The guest has booted again, so the programs that it ran are gone."""


class Refused(Error):
    """QEMU, the device or mgfxctl refused a request. The message says why."""


class Unsupported(Refused):
    """The program under test has no means by which it could be asked for this."""


class Timeout(Error, TimeoutError):
    """Something did not happen in time."""


class ClientFailed(Error):
    """A compositor has dropped the test pattern's client, or does not answer it."""


class CannotStart(Error):
    """A program could not be started in the guest.

    Attributes:
        status: as a shell would have it: 127 if the program is missing, 126 if it cannot
            be executed, and otherwise 125.
    """

    def __init__(self, message: str, status: int = 125) -> None:
        super().__init__(message)
        self.status = status

"""What can go wrong outside the computer. Any other exception is our own bug."""

from rampit_schemas.errors import RampitError


class DeviceError(RampitError):
    """This attempt gave no value that can be trusted. The next one may."""


class SilenceError(DeviceError):
    """No answer came in time."""


class ChecksumError(DeviceError):
    """A frame came garbled."""


class BadLineError(DeviceError):
    """A line of text is not in the device's format."""


class NoSuchRegisterError(DeviceError):
    """The device answered, but has no such register or coil."""


class SensorFaultError(DeviceError):
    """The device answered as its profile says, and reports a fault of its own."""


class PortError(RampitError):
    """The port cannot be opened, or has gone."""


class PortSettingsError(PortError):
    """The port does not take this baud rate, parity or number of bits."""

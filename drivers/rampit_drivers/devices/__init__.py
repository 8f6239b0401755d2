"""One module for each kind of device, and the way of their readings to the listener."""

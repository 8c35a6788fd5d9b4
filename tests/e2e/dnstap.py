"""Builds dnstap logs."""
from struct import pack

CONTENT = b"protobuf:dnstap.Dnstap"
START = pack("!5I", 0, 12 + len(CONTENT), 2, 1, len(CONTENT)) + CONTENT
STOP = pack("!3I", 0, 4, 3)


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(tag, value):
    """Of a protobuf message: a number, or bytes."""
    if isinstance(value, int):
        return varint(tag << 3) + varint(value)
    return varint(tag << 3 | 2) + varint(len(value)) + value


def entry(message):
    """A frame of the log, from the fields of its message."""
    whole = field(14, message) + field(15, 1)
    return pack("!I", len(whole)) + whole


def log_of(*messages):
    return START + b"".join(map(entry, messages)) + STOP

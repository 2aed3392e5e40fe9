"""The kinds of bar that the network tells apart."""

METER_CLASSES = ("two", "three", "four", "odd")


def meter_class(beats: float) -> int:
    """The index in ``METER_CLASSES`` of a bar of so many beats."""
    return 0 if beats == 2 else 2 if beats % 4 == 0 else 1 if beats % 3 == 0 else 3

"""The ASCII files of Taiwan's Central Weather Bureau."""

import re

import numpy as np

from quakespan.records.formats.sampling import even_step
from quakespan.records.formats.source import Source
from quakespan.records.record import Record

SIGN = r"^\s*#\s*SampleRate\s*\(Hz\)\s*:"


def read(source: Source) -> list[Record]:
    rate = source.need_number(SIGN, "its sample rate")
    length = source.need_number(r"RecordLength\s*\(sec\)\s*:", "its record length")
    channels = re.findall(r"(\w)\s*\(([-+])\)", source.need(r"DataSequence\s*:(.*)", "its columns"))
    unit = source.find(r"AmplitudeUnit\s*:\s*([^\s.]+)")
    start = max(index for index, _ in source.matches(r"^\s*#", 120)) + 1
    values, width = source.numbers(start), len(channels) + 1
    rows = values[: values.size // width * width].reshape(-1, width)
    source.counted(rows[:, 0], max(rate * length, -(-values.size // width)))
    step = even_step(rows[:, 0], lambda at: f"{source.path}: sample {at + 1}")
    if abs(step * rate - 1) > 0.01 or not channels:
        source.refuse("has columns that disagree with its header; fetch the file again")
    source.counted(np.abs(rows).max(axis=1), len(rows))  # every value is a sound one
    return [
        source.record(rows[:, column] * float(f"{sign}1"), 1 / rate, unit, label, several=True)
        for column, (label, sign) in enumerate(channels, 1)
    ]

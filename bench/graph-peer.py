"""The element-wise chain in numexpr. Reads "name count" lines, and answers each with the seconds that it took."""
import sys
import time

import numexpr
import numpy

arrays = None

for line in sys.stdin:
    _, count = line.split()
    if arrays is None:
        ramp = numpy.arange(int(count)) % 1000
        arrays = {"x": ramp.astype(numpy.float32), "y": (ramp + 1).astype(numpy.float32), "a": numpy.float32(0.5)}
        out = numpy.zeros(int(count), numpy.float32)
    start = time.perf_counter()
    for _ in range(4):
        numexpr.evaluate("(a * x + y) * (a * x + y) - x", local_dict=arrays, out=out)
    seconds = (time.perf_counter() - start) / 4
    assert out[2] == 14
    print(seconds, flush=True)

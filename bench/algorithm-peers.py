"""PyOpenCL's algorithms. Reads "name count" lines, and answers each with the seconds that it took."""
import sys
import time

import numpy
import pyopencl as cl
import pyopencl.array

queue = cl.CommandQueue(cl.Context(cl.get_platforms()[0].get_devices()[:1]))

for line in sys.stdin:
    name, count = line.split()
    values = cl.array.to_device(queue, numpy.ones(int(count), numpy.float32 if name == "sum" else numpy.uint32))
    start = time.perf_counter()
    total = (cl.array.sum(values) if name == "sum" else cl.array.cumsum(values)[-1]).get()
    seconds = time.perf_counter() - start
    assert total == int(count)
    print(seconds, flush=True)

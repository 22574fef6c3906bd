"""The benchmarks in PyOpenCL. Reads "name count" lines, and answers each with the seconds that it took."""
import sys
import time

import numpy
import pyopencl as cl

context = cl.Context(cl.get_platforms()[0].get_devices()[:1])
queue = cl.CommandQueue(context)
with open(sys.argv[1], encoding="utf-8") as source:
    bump = cl.Program(context, source.read()).build().bump
bump.set_scalar_arg_dtypes([None, numpy.int32])

for line in sys.stdin:
    name, count = line.split()
    counter = cl.fsvm_empty(context, 1, numpy.int32)
    counter[0] = 0
    pointer = cl.SVM(counter)
    waits_for_each = name == "latency"
    start = time.perf_counter()
    for _ in range(int(count)):
        bump(queue, (1,), None, pointer, 1)
        if waits_for_each:
            queue.finish()
    queue.finish()
    seconds = time.perf_counter() - start
    assert counter[0] == int(count)
    print(seconds, flush=True)

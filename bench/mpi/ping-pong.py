"""The same as ping-pong.c, with mpi4py."""
import statistics
import sys

from mpi4py import MPI

size, trips, batches = map(int, sys.argv[1:])
world = MPI.COMM_WORLD
rank = world.rank
data = bytearray(b"\1" * size)
times = []
for _ in range(2 * batches):
    start = MPI.Wtime()
    for _ in range(trips):
        if rank == 0:
            world.Send(data, 1)
        world.Recv(data, 1 - rank)
        data[-1] = (data[-1] + 1) % 256
        if rank == 1:
            world.Send(data, 0)
    times.append((MPI.Wtime() - start) / (2 * trips))
if rank == 0:
    assert data[-1] == (1 + 4 * batches * trips) % 256
    print(statistics.median(times[batches:]))

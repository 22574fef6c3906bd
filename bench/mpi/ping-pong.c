// Two ranks send one array to and fro. Rank 0 prints the median seconds of one message, over batches of round
// trips. Usage: ping-pong BYTES TRIPS BATCHES. As many batches again come first, to warm up.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_value(const void* a, const void* b) {
  return (*(const double*)a > *(const double*)b) - (*(const double*)a < *(const double*)b);
}

int main(int count, char** words) {
  MPI_Init(&count, &words);
  const int bytes = atoi(words[1]), trips = atoi(words[2]), batches = atoi(words[3]);
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  unsigned char* data = memset(malloc(bytes), 1, bytes);
  double* times = malloc(2 * batches * sizeof *times);
  for (int batch = 0; batch < 2 * batches; batch++) {
    const double start = MPI_Wtime();
    for (int trip = 0; trip < trips; trip++) {
      if (rank == 0) MPI_Send(data, bytes, MPI_BYTE, 1, 0, MPI_COMM_WORLD);
      MPI_Recv(data, bytes, MPI_BYTE, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      data[bytes - 1]++;
      if (rank == 1) MPI_Send(data, bytes, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    }
    times[batch] = (MPI_Wtime() - start) / (2 * trips);
  }
  if (rank == 0) {
    if (data[bytes - 1] != (1 + 4 * batches * trips) % 256) MPI_Abort(MPI_COMM_WORLD, 1);
    qsort(times + batches, batches, sizeof *times, by_value);
    printf("%.9f\n", times[batches + batches / 2]);
  }
  return MPI_Finalize();
}

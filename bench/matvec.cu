// The yardstick for memory traffic: y = A x, with a team of 2^shift lanes for each row.

struct Team {
    long long row;
    int size, lane;

    __device__ explicit Team(int shift)
        : row(((long long)blockIdx.x * blockDim.x + threadIdx.x) >> shift),
          size(1 << shift),
          lane((int)threadIdx.x % size) {}

    __device__ void store_sum(double sum, double* y) const {
        const unsigned mask = (~0u >> (32 - size)) << (threadIdx.x % 32 - lane);
        for (int step = size / 2; step; step /= 2) {
            sum += __longlong_as_double(__shfl_xor_sync(mask, __double_as_longlong(sum), step));
        }
        if (lane == 0) y[row] = sum;
    }
};

__global__ void sparse_matvec(const int* indptr, const int* indices, const double* values, int n,
                              int shift, const double* x, double* y) {
    const Team team(shift);
    if (team.row >= n) return;
    const int start = indptr[team.row], stop = indptr[team.row + 1];
    double sum = 0;
    for (int entry = start + team.lane; entry < stop; entry += team.size) {
        sum += values[entry] * x[indices[entry]];
    }
    team.store_sum(sum, y);
}

// The vector is of bytes too, or it would be most of the traffic.
__global__ void dense_matvec(const unsigned char* cells, int n, int shift, const unsigned char* x,
                             double* y) {
    const Team team(shift);
    if (team.row >= n) return;
    double sum = 0;
    for (int column = team.lane; column < n; column += team.size) {
        sum += cells[team.row * n + column] * x[column];
    }
    team.store_sum(sum, y);
}

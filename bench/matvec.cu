// The yardstick for memory traffic: y = A x with a warp for each row, as in the textbooks.

__device__ inline void store_warp_sum(double sum, double* y) {
    for (int step = 16; step; step /= 2) {
        sum += __longlong_as_double(__shfl_xor_sync(~0u, __double_as_longlong(sum), step));
    }
    if (threadIdx.x % 32 == 0) *y = sum;
}

__global__ void sparse_matvec(const int* indptr, const int* indices, const double* values, int n,
                              const double* x, double* y) {
    const long long row = ((long long)blockIdx.x * blockDim.x + threadIdx.x) / 32;
    if (row >= n) return;
    double sum = 0;
    for (int entry = indptr[row] + (int)threadIdx.x % 32; entry < indptr[row + 1]; entry += 32) {
        sum += values[entry] * x[indices[entry]];
    }
    store_warp_sum(sum, y + row);
}

// The vector is of bytes too, or it would be most of the traffic.
__global__ void dense_matvec(const unsigned char* cells, int n, const unsigned char* x, double* y) {
    const long long row = ((long long)blockIdx.x * blockDim.x + threadIdx.x) / 32;
    if (row >= n) return;
    double sum = 0;
    for (int column = (int)threadIdx.x % 32; column < n; column += 32) {
        sum += cells[row * n + column] * x[column];
    }
    store_warp_sum(sum, y + row);
}

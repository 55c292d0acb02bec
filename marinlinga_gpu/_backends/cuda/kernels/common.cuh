// What all kernels share. NVRTC has no standard headers, so this uses built-in types only.
//
// Most kernels give each row to a team of 2^shift consecutive threads. Its lanes stride along the
// row, so a warp reads consecutive addresses. Threads meet only in atomics whose outcome does not
// depend on their order, or whose output is sorted afterwards.

typedef long long i64;

__device__ inline i64 thread_index() { return (i64)blockIdx.x * blockDim.x + threadIdx.x; }

struct Team {
    i64 item;
    int lane;
    int size;

    __device__ explicit Team(int shift)
        : item(thread_index() >> shift),
          lane((int)(thread_index() & ((1 << shift) - 1))),
          size(1 << shift) {}
};

// Needs indices that rise along each row.
template <typename Index>
__device__ bool adjacent(const i64* indptr, const Index* indices, i64 row, i64 column) {
    i64 low = indptr[row], high = indptr[row + 1];
    while (low < high) {
        const i64 middle = low + (high - low) / 2;
        const i64 found = indices[middle];
        if (found == column) return true;
        if (found < column) low = middle + 1;
        else high = middle;
    }
    return false;
}

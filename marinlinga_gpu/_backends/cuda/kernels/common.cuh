// What all kernels share. NVRTC has no standard headers, so this uses built-in types only.
// Blocks are whole warps. runtime.py has the constants that launches need, under the same names.

typedef long long i64;
typedef unsigned long long u64;

enum : int { NONE = -1, UNREACHED = 0x7fffffff };
constexpr int WARP_SHIFT = 5, WARP = 1 << WARP_SHIFT;

__device__ inline i64 thread_index() { return (i64)blockIdx.x * blockDim.x + threadIdx.x; }
__device__ inline i64 grid_threads() { return (i64)gridDim.x * blockDim.x; }

// Loads and stores that may race with atomics, and with each other, anywhere on the device. The
// halves of a pair are two accesses. Before sm_70 there are no scopes, and volatile does the same.
#ifdef __CUDA_ARCH__
#if __CUDA_ARCH__ >= 700
#define RELAXED ".relaxed.gpu"
#else
#define RELAXED ".volatile"
#endif
__device__ inline int load_relaxed(const int* address) {
    int value;
    asm volatile("ld" RELAXED ".b32 %0, [%1];" : "=r"(value) : "l"(address) : "memory");
    return value;
}
__device__ inline u64 load_relaxed(const u64* address) {
    u64 value;
    asm volatile("ld" RELAXED ".b64 %0, [%1];" : "=l"(value) : "l"(address) : "memory");
    return value;
}
__device__ inline int2 load_relaxed(const int2* address) {
    int2 pair;
    asm volatile("ld" RELAXED ".v2.b32 {%0, %1}, [%2];"
                 : "=r"(pair.x), "=r"(pair.y)
                 : "l"(address)
                 : "memory");
    return pair;
}
__device__ inline void store_relaxed(int* address, int value) {
    asm volatile("st" RELAXED ".b32 [%0], %1;" ::"l"(address), "r"(value) : "memory");
}
__device__ inline void store_relaxed(int2* address, int2 pair) {
    asm volatile("st" RELAXED ".v2.b32 [%0], {%1, %2};" ::"l"(address), "r"(pair.x), "r"(pair.y)
                 : "memory");
}
#endif

// 2^shift consecutive lanes of a warp. All of them must make each call.
struct Team {
    int size, lane, first_lane;
    unsigned mask;

    __device__ explicit Team(int shift)
        : size(1 << shift),
          lane((int)threadIdx.x & (size - 1)),
          first_lane((int)threadIdx.x % WARP - lane),
          mask(~0u >> (WARP - size) << first_lane) {}

    // Bit k is the vote of lane k.
    __device__ unsigned ballot(bool vote) const {
        return size == 1 ? vote : (__ballot_sync(mask, vote) & mask) >> first_lane;
    }
    __device__ int votes_before(unsigned votes) const { return __popc(votes & ((1u << lane) - 1)); }
    __device__ int from_lane(int value, int source) const {
        return size == 1 ? value : __shfl_sync(mask, value, first_lane + source);
    }
    __device__ int lowest(int value) const {
        for (int step = size / 2; step; step /= 2)
            value = min(value, __shfl_xor_sync(mask, value, step));
        return value;
    }
    template <typename T>
    __device__ T sum(T value) const {
        for (int step = size / 2; step; step /= 2) value += __shfl_xor_sync(mask, value, step);
        return value;
    }
    // Takes a slot from `*counter` for each lane that wants one, with a single atomic.
    __device__ int take_slot(int* counter, bool wanted) const {
        const unsigned votes = ballot(wanted);
        if (!votes) return NONE;
        const int first = lane ? 0 : atomicAdd(counter, __popc(votes));
        return from_lane(first, 0) + votes_before(votes);
    }
};

// The sum of the warp's values, up to and including this lane's.
__device__ inline int warp_running_sum(int value) {
    for (unsigned step = 1; step < WARP; step *= 2) {
        const int below = __shfl_up_sync(~0u, value, step);
        if (threadIdx.x % WARP >= step) value += below;
    }
    return value;
}

__device__ inline void add_from_warp(u64* total, u64 value) {
    const Team warp(WARP_SHIFT);
    if (!warp.ballot(value != 0)) return;
    value = warp.sum(value);
    if (!warp.lane) atomicAdd(total, value);
}

// Looking first keeps a million threads with the same news from queueing at one address.
__device__ inline void raise_to(u64* highest, u64 value) {
    if (load_relaxed(highest) < value) atomicMax(highest, value);
}

// Both methods name an endnode 2k or 2k + 1: the last but one or the last of the nodes that exist
// once item k has opened its own. `node_counts` has that many for each k.
__device__ inline int node_of(const int* node_counts, int name) {
    return node_counts[name / 2] - 2 + name % 2;
}

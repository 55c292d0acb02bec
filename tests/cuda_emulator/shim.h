// Lets g++ compile CUDA kernels. It offers only what every supported GPU has.
#pragma once
#include <type_traits>
#include <utility>

#include "runtime.h"

#define __global__ __attribute__((flatten))
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
// The scheduler swaps this library's .bss with each change of block. Nothing else is in there.
#define __shared__ static
extern char __bss_start[] __attribute__((visibility("hidden")));
extern char _end[] __attribute__((visibility("hidden")));

extern "C" __attribute__((visibility("default"))) const Dim gridDim, blockIdx, blockDim, threadIdx;

struct alignas(8) int2 {
    int x, y;
};
struct alignas(16) int4 {
    int x, y, z, w;
};
struct alignas(16) uint4 {
    unsigned x, y, z, w;
};

template <typename T>
T min(T a, T b) {
    return a < b ? a : b;
}
template <typename T>
T max(T a, T b) {
    return a < b ? b : a;
}
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __ffs(unsigned bits) { return __builtin_ffs((int)bits); }

// CuPy compiles with -ftz=true: a float32 subnormal counts as zero, going in and coming out.
struct flushing_float {
    float stored;
    static float flush(float x) { return __builtin_fabsf(x) < 0x1p-126f ? x * 0 : x; }
    flushing_float() = default;
    flushing_float(double x) : stored(flush((float)x)) {}
    operator double() const { return flush(stored); }
    void operator+=(double x) { *this = *this + x; }
};
#define float flushing_float
inline float __uint_as_float(unsigned bits) { return __builtin_bit_cast(float, bits); }
inline unsigned __float_as_uint(float x) { return __builtin_bit_cast(unsigned, x); }
inline double __longlong_as_double(long long bits) { return __builtin_bit_cast(double, bits); }
inline long long __double_as_longlong(double x) { return __builtin_bit_cast(long long, x); }

// An atomic is a plain update that the race detector is told of. Other threads may come before it.
#define UNWATCHED __attribute__((no_sanitize("thread"), noinline)) inline
#define ATOMIC_UPDATE(T, name, updated)          \
    UNWATCHED T name(T* address, T value) {      \
        maybe_yield();                           \
        note_access(address, sizeof(T), ATOMIC); \
        const T old = *address;                  \
        *address = updated;                      \
        return old;                              \
    }
ATOMIC_UPDATE(int, atomicAdd, old + value)
ATOMIC_UPDATE(unsigned long long, atomicAdd, old + value)
ATOMIC_UPDATE(int, atomicOr, old | value)
ATOMIC_UPDATE(unsigned long long, atomicOr, old | value)
ATOMIC_UPDATE(int, atomicMin, min(old, value))
ATOMIC_UPDATE(int, atomicMax, max(old, value))
ATOMIC_UPDATE(unsigned long long, atomicMax, max(old, value))
UNWATCHED int atomicCAS(int* address, int expected, int value) {
    maybe_yield();
    note_access(address, sizeof(int), ATOMIC);
    const int old = *address;
    if (old == expected) *address = value;
    return old;
}
// common.cuh has these in PTX. The halves of a pair are two accesses, so it may be torn.
template <typename T>
UNWATCHED T load_relaxed(const T* address) {
    maybe_yield();
    note_access(address, sizeof(T), RELAXED);
    T value = *address;
    if constexpr (std::is_same_v<T, int2>) maybe_yield(), value.y = address->y;
    return value;
}
template <typename T>
UNWATCHED void store_relaxed(T* address, T value) {
    maybe_yield();
    note_access(address, sizeof(T), RELAXED);
    if constexpr (std::is_same_v<T, int2>)
        address->y = value.y, maybe_yield(), address->x = value.x;
    else *address = value;
}
inline void __threadfence() {}

#define AT_LINE int line = __builtin_LINE()
inline void __syncthreads(AT_LINE) { meet({"__syncthreads", line, 0}, 0, BARRIER); }
inline unsigned __ballot_sync(unsigned mask, bool vote, AT_LINE) {
    return (unsigned)meet({"__ballot_sync", line, mask}, vote, BALLOT);
}
template <typename T>
T shuffle(Meeting meeting, T value, unsigned source) {
    static_assert(std::is_integral_v<T> && sizeof(T) >= 4);
    return (T)meet(meeting, (unsigned long long)value, (int)min(source, 32u));
}
template <typename T>
T __shfl_sync(unsigned mask, T value, int lane, AT_LINE) {
    return shuffle({"__shfl_sync", line, mask}, value, (unsigned)lane);
}
template <typename T>
T __shfl_xor_sync(unsigned mask, T value, int flipped, AT_LINE) {
    return shuffle({"__shfl_xor_sync", line, mask}, value, threadIdx.x % 32 ^ (unsigned)flipped);
}
template <typename T>
T __shfl_up_sync(unsigned mask, T value, unsigned delta, AT_LINE) {
    const unsigned lane = threadIdx.x % 32;
    return shuffle({"__shfl_up_sync", line, mask}, value, lane < delta ? lane : lane - delta);
}

// The compiler itself reports each kernel's parameter types, inside this function's name.
template <typename... Parameters>
const char* signature_of(void (*)(Parameters...)) {
    return __PRETTY_FUNCTION__;
}

template <typename... Parameters, std::size_t... place>
void call(void (*kernel)(Parameters...), void** arguments, std::index_sequence<place...>) {
    kernel(*static_cast<Parameters*>(arguments[place])...);
}

template <typename... Parameters>
void call(void (*kernel)(Parameters...), void** arguments) {
    call(kernel, arguments, std::index_sequence_for<Parameters...>());
}

#ifdef __SANITIZE_THREAD__
constexpr bool IS_WATCHED = true;
#else
constexpr bool IS_WATCHED = false;
#endif
#define EXPORTED extern "C" __attribute__((visibility("default")))
#define EXPORT_KERNEL(number, ...)                                                              \
    EXPORTED const char* signature_##number() { return signature_of(__VA_ARGS__); }             \
    EXPORTED void run_##number(void** arguments) {                                              \
        if (IS_WATCHED) watch_shared(__bss_start, _end);                                        \
        run_grid([](void** given) { call(__VA_ARGS__, given); }, arguments, __bss_start, _end); \
    }

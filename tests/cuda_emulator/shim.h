// Lets g++ compile CUDA kernels that use only thread indices and atomics.
#pragma once
#include <utility>

#define __global__
#define __device__

struct Dim { unsigned x; };
extern Dim blockIdx, blockDim, threadIdx;

enum Access { READ, WRITE, ATOMIC };
void note_access(const void* address, Access kind);
void run_threads(void (*body)(void**), void** arguments);

inline int min(int a, int b) { return a < b ? a : b; }

// Threads run one after another, so an atomic is a plain update that the race detector is told of.
#define ATOMIC_FUNCTION __attribute__((no_sanitize("thread"), noinline)) inline int
#define ATOMIC_UPDATE(name, updated)                \
    ATOMIC_FUNCTION name(int* address, int value) { \
        note_access(address, ATOMIC);               \
        const int old = *address;                   \
        *address = updated;                         \
        return old;                                 \
    }
ATOMIC_UPDATE(atomicAdd, old + value)
ATOMIC_UPDATE(atomicOr, old | value)
ATOMIC_UPDATE(atomicMin, old < value ? old : value)
ATOMIC_FUNCTION __ldcg(const int* address) {
    note_access(address, ATOMIC);
    return *address;
}

// The compiler itself reports each kernel's parameter types, inside this function's name.
template <typename... Parameters>
const char* signature_of(void (*)(Parameters...)) { return __PRETTY_FUNCTION__; }

template <typename... Parameters, std::size_t... place>
void call(void (*kernel)(Parameters...), void** arguments, std::index_sequence<place...>) {
    kernel(*static_cast<Parameters*>(arguments[place])...);
}

template <typename... Parameters>
void call(void (*kernel)(Parameters...), void** arguments) {
    call(kernel, arguments, std::index_sequence_for<Parameters...>());
}

#define EXPORT_KERNEL(number, ...)                                                   \
    extern "C" const char* signature_##number() { return signature_of(__VA_ARGS__); } \
    extern "C" void run_##number(void** arguments) {                                 \
        run_threads([](void** given) { call(__VA_ARGS__, given); }, arguments);      \
    }

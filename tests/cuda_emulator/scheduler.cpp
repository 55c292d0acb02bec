// Runs a grid's threads in shuffled order, and finds data races between them.
//
// Threads run to completion one at a time, so a race would never show in the results. Instead the
// kernels are compiled with -fsanitize=thread, and the hooks that it calls are defined here.
#include <algorithm>
#include <numeric>
#include <random>
#include <unordered_map>
#include <vector>

#include "shim.h"

Dim blockIdx, blockDim, threadIdx;

namespace {
constexpr long NOBODY = -1, SEVERAL = -2;
struct Touches { long by[3] = {NOBODY, NOBODY, NOBODY}; };

unsigned blocks;
std::mt19937 shuffler;
std::vector<std::pair<const char*, const char*>> writable;
std::unordered_map<const void*, Touches> touches;
long races;

std::vector<unsigned> shuffled(unsigned count) {
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), shuffler);
    return order;
}
}  // namespace

void note_access(const void* address, Access kind) {
    for (const auto& [start, stop] : writable) {
        if (address < start || address >= stop) continue;
        const long thread = (long)blockIdx.x * blockDim.x + threadIdx.x;
        long* by = touches[address].by;
        for (int earlier : {READ, WRITE, ATOMIC}) {
            const bool compatible = earlier == kind && kind != WRITE;
            races += !compatible && by[earlier] != NOBODY && by[earlier] != thread;
        }
        by[kind] = by[kind] == NOBODY || by[kind] == thread ? thread : SEVERAL;
        return;
    }
}

void run_threads(void (*body)(void**), void** arguments) {
    const auto threads = shuffled(blockDim.x);
    for (unsigned block : shuffled(blocks)) {
        blockIdx.x = block;
        for (unsigned thread : threads) {
            threadIdx.x = thread;
            body(arguments);
        }
    }
}

extern "C" {
void prepare(unsigned grid, unsigned block, unsigned seed) {
    blocks = grid, blockDim.x = block, races = 0;
    shuffler.seed(seed);
    writable.clear();
    touches = decltype(touches)();
}
void watch(const char* start, long size) { writable.emplace_back(start, start + size); }
long races_found() { return races; }

void __tsan_init() {}
void __tsan_func_entry(void*) {}
void __tsan_func_exit() {}
#define HOOKS(size)                                                       \
    void __tsan_read##size(void* address) { note_access(address, READ); } \
    void __tsan_write##size(void* address) { note_access(address, WRITE); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
}

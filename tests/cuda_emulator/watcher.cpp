// Sees each memory access of a kernel, to find data races and to count traffic.
//
// Threads mostly take turns, so a race would seldom show in the results. Instead the kernels are
// compiled with -fsanitize=thread, and the hooks that it calls are defined here. Only a barrier
// orders two accesses, and only within its block: a warp call does not.
#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "runtime.h"

extern "C" Dim blockDim, threadIdx;

namespace {
constexpr long SECTOR_BYTES = 32;
// Less than the scheduler leaves free above a fibre's stack, so nothing else can be this near.
constexpr long NEAR_STACK_BYTES = 4096;
constexpr unsigned SEVERAL = ~0u;

// An epoch is a block's time between two barriers. Blocks and epochs count up from 1 in a launch.
struct Touch {
    unsigned block, epoch, thread;
};
struct Cell {
    Touch by[3];
};
// The warps that have it in their cache; and the lanes that share the last request past the cache.
struct Sector {
    unsigned epoch, warps, last_warp, last_lanes;
};
struct Region {
    const char *start, *stop;
    int cell_shift;
    Cell* cells;
    Sector* sectors;
};
struct Progress {
    unsigned block, epoch;
    long steps, accesses[MOST_THREADS];
};
// Python reads these in this order.
struct Counts {
    long sectors, steps, accesses, warp_accesses;
};

std::vector<Region> regions;
Progress resident[MOST_RESIDENT];
unsigned epochs;
Counts counts;

// A warp takes as long as its busiest lane, and a block as its slowest warp.
void end_epoch() {
    long slowest = 0;
    for (unsigned first = 0; first < blockDim.x; first += 32) {
        long* lanes = resident[slot].accesses + first;
        const long busiest = *std::max_element(lanes, lanes + 32);
        counts.accesses += std::accumulate(lanes, lanes + 32, 0L);
        counts.warp_accesses += busiest, slowest = std::max(slowest, busiest);
        std::fill(lanes, lanes + 32, 0);
    }
    resident[slot].steps += slowest;
    resident[slot].epoch = ++epochs;
}

void check(Cell& cell, Access kind, bool is_shared) {
    const unsigned block = resident[slot].block, epoch = resident[slot].epoch;
    // Shared memory outlives no block.
    for (Touch& touch : cell.by) {
        if (is_shared && touch.block != block) touch = {};
    }
    if (is_shared && kind != WRITE && !cell.by[WRITE].block) {
        report_fault("threads race: shared memory is read before it is written");
    }
    for (Access earlier : {READ, WRITE, ATOMIC}) {
        const Touch& touch = cell.by[earlier];
        if (!touch.block || (earlier == kind && kind != WRITE)) continue;
        if (touch.block != block || (touch.epoch == epoch && touch.thread != threadIdx.x)) {
            report_fault("threads race on an address in %s memory",
                         is_shared ? "shared" : "global");
        }
    }
    Touch& own = cell.by[kind];
    own.thread = own.epoch == epoch && own.thread != threadIdx.x ? SEVERAL : threadIdx.x;
    own.block = own.block && own.block != block ? SEVERAL : block;
    own.epoch = epoch;
}

// Each atomic goes to memory. So does each relaxed access, unless its warp's other lanes make it
// too.
void count(Sector& sector, Access kind) {
    const unsigned warp = threadIdx.x / 32, lane = 1u << threadIdx.x % 32;
    ++resident[slot].accesses[threadIdx.x];
    if (sector.epoch != resident[slot].epoch) sector = {resident[slot].epoch, 0, SEVERAL, 0};
    if (kind == ATOMIC) {
        ++counts.sectors;
    } else if (kind == RELAXED) {
        const bool is_new = sector.last_warp != warp || sector.last_lanes & lane;
        sector.last_warp = warp, sector.last_lanes = is_new ? lane : sector.last_lanes | lane;
        counts.sectors += is_new;
    } else {
        counts.sectors += !(sector.warps >> warp & 1);
        sector.warps |= 1u << warp;
    }
}

template <typename T>
T* zeros(long count) {
    return (T*)calloc(count + 1, sizeof(T));
}
}  // namespace

extern "C" {
void note_access(const void* address, long size, Access kind) {
    const char* frame = (const char*)__builtin_frame_address(0);
    if (address > frame && address < frame + NEAR_STACK_BYTES) return;
    for (const Region& region : regions) {
        if (address < region.start || address >= region.stop) continue;
        const long first = (const char*)address - region.start;
        const long last = std::min(first + size, region.stop - region.start) - 1;
        if (region.sectors) count(region.sectors[first / SECTOR_BYTES], kind);
        if (!region.cells) return;
        Cell* cells = region.cells + (region.sectors ? 0 : slot * (region.stop - region.start));
        for (long cell = first >> region.cell_shift; cell <= last >> region.cell_shift; ++cell) {
            check(cells[cell], kind == RELAXED ? ATOMIC : kind, !region.sectors);
        }
        return;
    }
}

void note_barrier() { end_epoch(), ++resident[slot].steps; }
void note_new_block() {
    resident[slot].block = resident[slot].epoch = ++epochs, resident[slot].steps = 0;
}
void note_end_of_block() {
    end_epoch();
    counts.steps = std::max(counts.steps, resident[slot].steps);
}

void watch(const char* start, long size, int item_size, bool for_races) {
    const int shift = std::min(__builtin_ctz(item_size), 2);
    Cell* cells = for_races ? zeros<Cell>(size >> shift) : nullptr;
    regions.push_back({start, start + size, shift, cells, zeros<Sector>(size / SECTOR_BYTES)});
}
void watch_shared(const char* start, const char* stop) {
    regions.push_back({start, stop, 0, zeros<Cell>(MOST_RESIDENT * (stop - start)), nullptr});
}

void finish(Counts* of_launch) {
    *of_launch = counts;
    for (const Region& region : regions) free(region.cells), free(region.sectors);
    regions.clear();
    epochs = 0, counts = {};
}

void __tsan_init() {}
void __tsan_read_range(void* address, long size) { note_access(address, size, READ); }
void __tsan_write_range(void* address, long size) { note_access(address, size, WRITE); }
#define HOOKS(size)                                                             \
    void __tsan_read##size(void* address) { note_access(address, size, READ); } \
    void __tsan_write##size(void* address) { note_access(address, size, WRITE); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
}

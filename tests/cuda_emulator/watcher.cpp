// Sees each memory access of a kernel, to find data races and to count traffic.
//
// Threads take turns, so a race would seldom show in the results. Instead the kernels are compiled
// with -fsanitize=thread, and the hooks that it calls are defined here. Only a barrier orders two
// accesses, and only within its block: a warp call does not.
#include <algorithm>
#include <cstdlib>
#include <vector>

#include "runtime.h"

extern "C" Dim blockDim, threadIdx;

namespace {
constexpr long SECTOR_BYTES = 32;
// Less than the scheduler leaves free above a fibre's stack, so nothing else can be this near.
constexpr long NEAR_STACK_BYTES = 4096;
constexpr unsigned SEVERAL = 1024;

// An epoch is a block's time between two barriers. They count up from 1 through a launch.
struct Touch {
    unsigned first_epoch, last_epoch, thread;
};
struct Cell {
    Touch by[3];
};
struct Sector {
    unsigned epoch, warps;
};
struct Region {
    const char *start, *stop;
    int cell_shift;
    Cell* cells;
    Sector* sectors;
};

std::vector<Region> regions;
unsigned epoch, block_epoch;
long n_sectors, longest, accesses[SEVERAL];

void end_block() {
    for (unsigned thread = 0; thread < blockDim.x; ++thread) {
        longest = std::max(longest, accesses[thread]), accesses[thread] = 0;
    }
}

void check(Cell& cell, Access kind, bool is_shared) {
    // Each block has shared memory of its own.
    for (Touch& touch : cell.by) {
        if (is_shared && touch.last_epoch < block_epoch) touch = {};
    }
    if (is_shared && kind != WRITE && !cell.by[WRITE].last_epoch) {
        report_fault("threads race: shared memory is read before it is written");
    }
    for (Access earlier : {READ, WRITE, ATOMIC}) {
        const Touch& touch = cell.by[earlier];
        if (!touch.last_epoch || (earlier == kind && kind != WRITE)) continue;
        if (touch.first_epoch < block_epoch ||
            (touch.last_epoch == epoch && touch.thread != threadIdx.x)) {
            report_fault("threads race on an address in %s memory",
                         is_shared ? "shared" : "global");
        }
    }
    Touch& own = cell.by[kind];
    own.thread = own.last_epoch == epoch && own.thread != threadIdx.x ? SEVERAL : threadIdx.x;
    own.last_epoch = epoch;
    if (!own.first_epoch) own.first_epoch = epoch;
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
        if (region.sectors) {
            ++accesses[threadIdx.x];
            Sector& sector = region.sectors[first / SECTOR_BYTES];
            if (sector.epoch != epoch) sector = {epoch, 0};
            n_sectors += !(sector.warps >> threadIdx.x / 32 & 1);
            sector.warps |= 1u << threadIdx.x / 32;
        }
        if (!region.cells) return;
        for (long cell = first >> region.cell_shift; cell <= last >> region.cell_shift; ++cell) {
            check(region.cells[cell], kind, !region.sectors);
        }
        return;
    }
}

void note_barrier() { ++epoch; }
void note_new_block() { end_block(), block_epoch = ++epoch; }

void watch(const char* start, long size, int item_size, bool for_races) {
    const int shift = std::min(__builtin_ctz(item_size), 2);
    Cell* cells = for_races ? zeros<Cell>(size >> shift) : nullptr;
    regions.push_back({start, start + size, shift, cells, zeros<Sector>(size / SECTOR_BYTES)});
}
void watch_shared(const char* start, const char* stop) {
    regions.push_back({start, stop, 0, zeros<Cell>(stop - start), nullptr});
}

// Gives the sectors of the launch, and the most accesses that one of its threads made.
void finish(long* counts) {
    end_block();
    counts[0] = n_sectors, counts[1] = longest;
    for (const Region& region : regions) free(region.cells), free(region.sectors);
    regions.clear();
    epoch = n_sectors = longest = 0;
}

void __tsan_init() {}
void __tsan_read_range(void* address, long size) { note_access(address, size, READ); }
void __tsan_write_range(void* address, long size) { note_access(address, size, WRITE); }
#define HOOKS(size)                                                             \
    void __tsan_read##size(void* address) { note_access(address, size, READ); } \
    void __tsan_write##size(void* address) { note_access(address, size, WRITE); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
}

// What compiled kernels call in the emulator's runtime, and what its two halves call in each other.
#pragma once
#pragma GCC visibility push(default)

struct Dim {
    unsigned x;
};
enum { BALLOT = -1, BARRIER = -2 };
// A RELAXED load or store may meet atomics, and passes the first-level cache by as they do.
enum Access { READ, WRITE, ATOMIC, RELAXED };
enum : unsigned { MOST_THREADS = 1024, MOST_RESIDENT = 4 };

// Where a thread waits for others. `mask` has the lanes of a warp call, and is 0 for a barrier.
struct Meeting {
    const char* call;
    int line;
    unsigned mask;
};

extern "C" {
// Which of the resident blocks is running.
extern unsigned slot;
void run_grid(void (*body)(void**), void** arguments, char* shared_start, char* shared_stop);
// Waits for all who must come. Returns what the lane `source` brought, or the ballot of them all.
unsigned long long meet(Meeting meeting, unsigned long long brought, int source);
void maybe_yield();
void note_access(const void* address, long size, Access kind);
void note_new_block();
void note_barrier();
void note_end_of_block();
void watch_shared(const char* start, const char* stop);
void report_fault(const char* format, ...);
}
#pragma GCC visibility pop

// Runs a grid's blocks, and each block's threads in turns, all in shuffled order.
//
// A thread runs until it ends or must wait for others. If the launch is interleaved, several blocks
// are resident, and a thread may also give way to any other at an atomic or a relaxed access. Only
// a thread that has stopped half way keeps a fibre.
#include <sys/mman.h>
#include <ucontext.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <numeric>
#include <random>
#include <vector>

#include "runtime.h"

extern "C" {
Dim gridDim, blockIdx, blockDim, threadIdx;
unsigned slot;
}

namespace {
constexpr long STACK_BYTES = 1 << 17;

struct Fibre {
    void* context[5];
};
struct Thread {
    Fibre* fibre;
    Meeting waits_at;
    unsigned long long brought, answer;
    int source;
};

struct Block {
    unsigned index, at_barrier, ended;
    Thread threads[MOST_THREADS];
    unsigned waiting_lanes[MOST_THREADS / 32];
    std::vector<unsigned> thread_order, ready;
    std::vector<char> shared;
};

std::mt19937 shuffler;
bool is_interleaved, gives_way;
char fault[300];
void (*body)(void**);
void** arguments;
// Volatile keeps the compiler from calling memcpy, which the address sanitiser would watch.
volatile char* shared_memory;

Fibre scheduler;
std::vector<Fibre*> idle;
Block resident[MOST_RESIDENT], *block = resident;
long fibres_in_use, most_fibres;

// swapcontext makes a system call, which would be most of the emulator's time.
__attribute__((noinline)) void jump(Fibre* to) { __builtin_longjmp(to->context, 1); }
__attribute__((noinline)) void switch_fibre(Fibre* from, Fibre* to) {
    if (!__builtin_setjmp(from->context)) jump(to);
}

void run_threads(Fibre* self) {
    for (;;) {
        switch_fibre(self, &scheduler);
        do {
            threadIdx.x = block->ready.back(), block->ready.pop_back();
            block->threads[threadIdx.x].fibre = self;
            body(arguments);
            block->threads[threadIdx.x] = {};
            ++block->ended;
        } while (!block->ready.empty() && !block->threads[block->ready.back()].fibre);
        idle.push_back(self), --fibres_in_use;
    }
}

Fibre* take_fibre() {
    most_fibres = std::max(most_fibres, ++fibres_in_use);
    if (!idle.empty()) {
        Fibre* fibre = idle.back();
        return idle.pop_back(), fibre;
    }
    static Fibre* newest;
    static long stagger;  // or the tops of all stacks would share a few cache sets
    newest = new Fibre;
    ucontext_t start;
    getcontext(&start);
    start.uc_stack.ss_sp =
        mmap(nullptr, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    start.uc_stack.ss_size = STACK_BYTES - 4096 - (stagger++ * 704 % (STACK_BYTES / 2));
    makecontext(&start, [] { run_threads(newest); }, 0);
    if (!__builtin_setjmp(scheduler.context)) setcontext(&start);
    return newest;
}

bool is_same(Meeting a, Meeting b) { return a.line == b.line && a.mask == b.mask; }

// All blocks have their shared memory at one address, so it is swapped.
void enter(unsigned next) {
    for (size_t k = 0; next != slot && k < block->shared.size(); ++k) {
        block->shared[k] = shared_memory[k];
        shared_memory[k] = resident[next].shared[k];
    }
    block = &resident[slot = next];
    blockIdx.x = block->index;
}

// Returns whether the block has ended. If not, a thread gave way.
bool run_block() {
    std::vector<unsigned>& ready = block->ready;
    for (gives_way = false; !ready.empty() && !*fault && !gives_way;) {
        Fibre* fibre = block->threads[ready.back()].fibre;
        if (fibre) threadIdx.x = ready.back(), ready.pop_back();
        switch_fibre(&scheduler, fibre ? fibre : take_fibre());
    }
    if (gives_way && !*fault) return false;
    note_end_of_block();
    if (block->ended == blockDim.x) return true;
    for (Thread& thread : block->threads) {
        const Meeting meeting = thread.waits_at;
        if (meeting.call)
            report_fault("some threads miss %s at line %d", meeting.call, meeting.line);
        thread = {};  // its fibre is lost
    }
    for (unsigned& lanes : block->waiting_lanes) lanes = 0;
    return true;
}

std::vector<unsigned> shuffled(unsigned count) {
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), shuffler);
    return order;
}

void wake_all_at_barrier(Meeting meeting) {
    for (unsigned thread : block->thread_order) {
        if (!is_same(block->threads[thread].waits_at, meeting)) return;  // so the block is stuck
    }
    note_barrier();
    std::reverse(block->thread_order.begin(), block->thread_order.end());
    block->ready = block->thread_order, block->at_barrier = 0;
}

void wake_lanes(Meeting meeting, unsigned warp) {
    Thread* lane_0 = block->threads + 32 * warp;
    unsigned ballot = 0;
    for (unsigned lanes = meeting.mask; lanes; lanes &= lanes - 1) {
        const Thread& thread = lane_0[__builtin_ctz(lanes)];
        if (!is_same(thread.waits_at, meeting)) return;
        ballot |= (unsigned)(thread.brought & 1) << __builtin_ctz(lanes);
    }
    block->waiting_lanes[warp] &= ~meeting.mask;
    const bool rising = shuffler() & 1;
    for (unsigned lanes = meeting.mask; lanes;) {
        const unsigned lane = rising ? __builtin_ctz(lanes) : 31 - __builtin_clz(lanes);
        Thread& thread = lane_0[lane];
        thread.answer = thread.source == BALLOT ? ballot : lane_0[thread.source].brought;
        block->ready.push_back(32 * warp + lane), lanes ^= 1u << lane;
    }
}
}  // namespace

extern "C" {
unsigned long long meet(Meeting meeting, unsigned long long brought, int source) {
    Thread& self = block->threads[threadIdx.x];
    const unsigned warp = threadIdx.x / 32, own = 1u << threadIdx.x % 32;
    self.waits_at = meeting, self.brought = brought, self.source = source;
    if (source == BARRIER) {
        if (++block->at_barrier == blockDim.x) wake_all_at_barrier(meeting);
    } else if (!(meeting.mask & own) || source > 31 ||
               (source >= 0 && !(meeting.mask >> source & 1))) {
        report_fault("%s at line %d involves a lane outside its mask", meeting.call, meeting.line);
    } else if (((block->waiting_lanes[warp] |= own) & meeting.mask) == meeting.mask) {
        wake_lanes(meeting, warp);
    }
    switch_fibre(self.fibre, &scheduler);
    self.waits_at = {};
    return self.answer;
}

void maybe_yield() {
    if (!is_interleaved || shuffler() & 1) return;
    std::vector<unsigned>& ready = block->ready;
    ready.push_back(threadIdx.x);
    std::swap(ready.back(), ready[shuffler() % ready.size()]);
    gives_way = true;
    switch_fibre(block->threads[threadIdx.x].fibre, &scheduler);
}

void run_grid(void (*kernel)(void**), void** given, char* shared_start, char* shared_stop) {
    body = kernel, arguments = given, shared_memory = shared_start;
    for (Block& own : resident) own.shared.resize(shared_stop - shared_start);
    std::vector<unsigned> waiting = shuffled(gridDim.x), running, vacant;
    const std::vector<unsigned> thread_order = shuffled(blockDim.x);
    vacant = shuffled(is_interleaved ? MOST_RESIDENT : 1);
    while (!running.empty() || (!waiting.empty() && !*fault)) {
        if (!vacant.empty() && !waiting.empty() && !*fault) {
            resident[vacant.back()].index = waiting.back(), waiting.pop_back();
            enter(vacant.back()), running.push_back(slot), vacant.pop_back();
            block->ready = block->thread_order = thread_order;
            block->at_barrier = block->ended = 0;
            note_new_block();
            continue;
        }
        std::swap(running.back(), running[shuffler() % running.size()]);
        enter(running.back());
        if (run_block()) vacant.push_back(slot), running.pop_back();
    }
}

void report_fault(const char* format, ...) {
    va_list values;
    va_start(values, format);
    if (!*fault) vsnprintf(fault, sizeof fault, format, values);
    va_end(values);
}

void prepare(unsigned blocks, unsigned threads, unsigned seed, bool interleaved) {
    gridDim.x = blocks, blockDim.x = threads, is_interleaved = interleaved;
    *fault = 0, most_fibres = fibres_in_use = 0;
    shuffler.seed(seed);
}
const char* first_fault() { return fault; }
long fibres() { return most_fibres; }
}

// Runs a grid's blocks one at a time, and each block's threads in turns, all in shuffled order.
//
// A thread runs until it ends or must wait for others. Only a thread that waits keeps a fibre, so a
// kernel with no barrier and no warp call runs on one stack from start to end.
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
}

namespace {
constexpr long STACK_BYTES = 1 << 17;
constexpr unsigned MOST_THREADS = 1024;

struct Fibre {
    void* context[5];
};
struct Thread {
    Fibre* fibre;
    Meeting waits_at;
    unsigned long long brought, answer;
    int source;
};

std::mt19937 shuffler;
char fault[300];
void (*body)(void**);
void** arguments;

Fibre scheduler;
std::vector<Fibre*> idle;
Thread threads[MOST_THREADS];
unsigned waiting_lanes[MOST_THREADS / 32];
std::vector<unsigned> thread_order, ready;
unsigned at_barrier, ended;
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
            threadIdx.x = ready.back(), ready.pop_back();
            threads[threadIdx.x].fibre = self;
            body(arguments);
            threads[threadIdx.x] = {};
            ++ended;
        } while (!ready.empty() && !threads[ready.back()].fibre);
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

void run_block() {
    note_new_block();
    ready = thread_order, at_barrier = ended = 0;
    while (!ready.empty() && !*fault) {
        Fibre* fibre = threads[ready.back()].fibre;
        if (fibre) threadIdx.x = ready.back(), ready.pop_back();
        switch_fibre(&scheduler, fibre ? fibre : take_fibre());
    }
    if (ended == blockDim.x) return;
    for (Thread& thread : threads) {
        const Meeting meeting = thread.waits_at;
        if (meeting.call)
            report_fault("some threads miss %s at line %d", meeting.call, meeting.line);
        thread = {};  // its fibre is lost
    }
    for (unsigned& lanes : waiting_lanes) lanes = 0;
}

std::vector<unsigned> shuffled(unsigned count) {
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), shuffler);
    return order;
}

void wake_all_at_barrier(Meeting meeting) {
    for (unsigned thread : thread_order) {
        if (!is_same(threads[thread].waits_at, meeting)) return;  // so the block is stuck
    }
    note_barrier();
    std::reverse(thread_order.begin(), thread_order.end());
    ready = thread_order, at_barrier = 0;
}

void wake_lanes(Meeting meeting, unsigned warp) {
    Thread* lane_0 = threads + 32 * warp;
    unsigned ballot = 0;
    for (unsigned lanes = meeting.mask; lanes; lanes &= lanes - 1) {
        const Thread& thread = lane_0[__builtin_ctz(lanes)];
        if (!is_same(thread.waits_at, meeting)) return;
        ballot |= (unsigned)(thread.brought & 1) << __builtin_ctz(lanes);
    }
    waiting_lanes[warp] &= ~meeting.mask;
    const bool rising = shuffler() & 1;
    for (unsigned lanes = meeting.mask; lanes;) {
        const unsigned lane = rising ? __builtin_ctz(lanes) : 31 - __builtin_clz(lanes);
        Thread& thread = lane_0[lane];
        thread.answer = thread.source == BALLOT ? ballot : lane_0[thread.source].brought;
        ready.push_back(32 * warp + lane), lanes ^= 1u << lane;
    }
}
}  // namespace

extern "C" {
unsigned long long meet(Meeting meeting, unsigned long long brought, int source) {
    Thread& self = threads[threadIdx.x];
    const unsigned warp = threadIdx.x / 32, own = 1u << threadIdx.x % 32;
    self.waits_at = meeting, self.brought = brought, self.source = source;
    if (source == BARRIER) {
        if (++at_barrier == blockDim.x) wake_all_at_barrier(meeting);
    } else if (!(meeting.mask & own) || source > 31 ||
               (source >= 0 && !(meeting.mask >> source & 1))) {
        report_fault("%s at line %d involves a lane outside its mask", meeting.call, meeting.line);
    } else if (((waiting_lanes[warp] |= own) & meeting.mask) == meeting.mask) {
        wake_lanes(meeting, warp);
    }
    switch_fibre(self.fibre, &scheduler);
    self.waits_at = {};
    return self.answer;
}

void run_grid(void (*kernel)(void**), void** given) {
    body = kernel, arguments = given;
    thread_order = shuffled(blockDim.x);
    for (unsigned block : shuffled(gridDim.x)) {
        blockIdx.x = block;
        if (!*fault) run_block();
    }
}

void report_fault(const char* format, ...) {
    va_list values;
    va_start(values, format);
    if (!*fault) vsnprintf(fault, sizeof fault, format, values);
    va_end(values);
}

void prepare(unsigned blocks, unsigned block, unsigned seed) {
    gridDim.x = blocks, blockDim.x = block;
    *fault = 0, most_fibres = fibres_in_use = 0;
    shuffler.seed(seed);
}
const char* first_fault() { return fault; }
long fibres() { return most_fibres; }
}

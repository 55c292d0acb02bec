// Relabeling and candidate sets, by the search that search.cuh describes. All need a canonical LAM.
//
// A level's bounds stay on the device, so the host can launch several levels without waiting.
#include "common.cuh"
#include "lam.cuh"
#include "search.cuh"
#include "triangle.cuh"

// Adds each lane's link, unless it is NONE, to the level as the link 1 of a component.
__device__ inline void add_seeds(Lam lam, Search search, Level* level, int link) {
    const Team warp(WARP_SHIFT);
    const int place = warp.take_slot(&level->tail, link != NONE);
    if (place == NONE) return;
    if (link != NONE) search.found[link] = int2{NONE, NONE};
    enqueue(warp, lam, search, level, level->head, link, place, 2 * place, place);
}

// Leaves link 0 alone in the level, which starts as zeros. Most inputs need no other seed.
__global__ void start_search(LAM_PARAMETERS, SEARCH_PARAMETERS, Level* level) {
    const i64 link = thread_index();
    if (link < n) found[link] = int2{UNREACHED, NONE};
    if (link < WARP) add_seeds(LAM, SEARCH, level, link ? NONE : 0);
}

// Union-find as in ECL-CC. Leaders only ever fall, so a stale one is still an ancestor.
__device__ inline int find_leader(int* leaders, int link) {
    for (int above = load_relaxed(&leaders[link]); above != link;) {
        const int next = load_relaxed(&leaders[above]);
        if (next != above) atomicMin(&leaders[link], next);
        link = above, above = next;
    }
    return link;
}

// Joins the links that the first search missed into components. Each starts as its own leader.
__global__ void join_components(LAM_PARAMETERS, const int* tile_rows,
                                const int2* __restrict__ found, int* leaders) {
    const Lam lam = LAM;
    for_entries(lam, tile_rows, [&](int link, i64 entry) {
        if (found[link].x != UNREACHED || lam.column(entry) >= link) return;
        int a = find_leader(leaders, link), b = find_leader(leaders, lam.column(entry));
        while (a != b) {
            const int high = max(a, b), low = min(a, b);
            const int seen = atomicCAS(&leaders[high], high, low);
            a = seen == high ? low : find_leader(leaders, seen), b = low;
        }
    });
}

// Gives each of those links its component's lowest as leader, and seeds the empty level with these.
__global__ void seed_components(LAM_PARAMETERS, SEARCH_PARAMETERS, Level* level, int* leaders) {
    int seed = NONE;
    if (thread_index() < n && found[thread_index()].x == UNREACHED) {
        const int link = (int)thread_index(), leader = find_leader(leaders, link);
        atomicMin(&leaders[link], leader);
        if (leader == link) seed = link;
    }
    add_seeds(LAM, SEARCH, level, seed);
}

__global__ void claim_wide(LAM_PARAMETERS, SEARCH_PARAMETERS, const Level* level, int shift) {
    claim_level(LAM, SEARCH, *level, shift);
}

// Each block scans a range, and the last to finish scans their sums. `*finished` starts and ends 0.
__global__ void scan_wide(int* children, const Level* level, Level* next, int* range_starts,
                          int* finished) {
    __shared__ bool is_last;
    const int length = Offsets::range_length(*level), tail = level->tail;
    const int start = level->head + (int)blockIdx.x * length;
    const int sum = scan_counts(children, start, min(start + length, tail));
    if (!threadIdx.x) {
        store_relaxed(&range_starts[blockIdx.x], sum);
        __threadfence();
        is_last = atomicAdd(finished, 1) == (int)gridDim.x - 1;
        __threadfence();
    }
    __syncthreads();
    if (!is_last) return;
    const int total = scan_counts<true>(range_starts, 0, (int)gridDim.x);
    if (!threadIdx.x) {
        *next = Level{tail, tail + total, 0, 0};
        store_relaxed(finished, 0);
    }
}

__global__ void emit_wide(LAM_PARAMETERS, SEARCH_PARAMETERS, const Level* level, Level* next,
                          const int* range_starts, int shift) {
    emit_level(LAM, SEARCH, *level, next, Offsets{range_starts}, shift);
}

// The emit step for seeds, whose neighbours come in three groups and on two endnodes.
__global__ void emit_first(LAM_PARAMETERS, SEARCH_PARAMETERS, const Level* level, Level* next,
                           const int* range_starts, int shift, int k3_triangle) {
    const Lam lam = LAM;
    const Search search = SEARCH;
    u64 next_work = 0;
    for_pending(search, *level, shift, [&](Team team, int place) {
        int free_place = Offsets{range_starts}.first_child(search, *level, place);
        if (free_place == NONE) return;
        const Row near_1 = lam.row(queue[place]), near_2 = lam.row(near_1[0]);
        const int link_2 = near_1[0], link_3 = lowest_common(team, near_1, near_2);
        const Row near_3 = link_3 == NONE ? Row{} : lam.row(link_3);
        const bool is_triangle = link_3 != NONE && is_even(near_1, near_2, near_3) &&
                                 (k3_triangle || near_1.length + near_2.length > 4);
        const auto group_of = [&](int link) {
            if (link == link_2 || link == link_3) return 0;
            return !near_2.holds(link) ? 2 : !near_3.holds(link) ? 1 : 0;
        };
        for (int group = 0; group < 3; ++group) {
            const auto end_of = [&](int link) {
                const bool on_first = is_triangle ? link == link_2 || group == 1 : group == 0;
                return group_of(link) == group ? 2 * place + !on_first : NONE;
            };
            free_place =
                emit_row(team, lam, search, *level, next, place, free_place, &next_work, end_of);
        }
    });
    add_work(next, next_work);
}

// One block runs level after level, until the search ends or grows wide. It also stops after
// `most_levels`, so that no depth makes a launch long.
__global__ void __launch_bounds__(1024, 1)
    search_narrow(LAM_PARAMETERS, SEARCH_PARAMETERS, Level* cursor, int widest_shift,
                  int most_levels, int most_work) {
    __shared__ Level next;
    const Lam lam = LAM;
    const Search search = SEARCH;
    if (!threadIdx.x) next = *cursor;
    __syncthreads();
    for (int levels = 0;; ++levels) {
        const Level level = next;
        const int head = level.head, tail = level.tail;
        if (head == tail || level.work > most_work || levels == most_levels) {
            if (!threadIdx.x) *cursor = level;
            return;
        }
        // Each round of rows is a chain of loads, so smaller teams that need fewer rounds are
        // quicker.
        int shift = widest_shift;
        while (shift && (tail - head) << shift > (int)blockDim.x) --shift;
        claim_level(lam, search, level, shift);
        __syncthreads();
        const int total = scan_counts(children, head, tail);
        if (!threadIdx.x) next = Level{level.tail, level.tail + total, 0, 0};
        __syncthreads();
        emit_level(lam, search, level, &next, Offsets{nullptr}, shift);
        __syncthreads();
    }
}

// All that the host's sweep needs: how many nodes each place opens.
__global__ void count_opened(const int* __restrict__ first_end, const int* __restrict__ opener,
                             int n, unsigned char* __restrict__ opened) {
    const i64 place = thread_index();
    if (place < n) opened[place] = first_end[place] == 2 * place ? 2 : opener[place] == place;
}

// `node_counts` has, for each place, how many nodes are numbered once it has opened its own.
__global__ void place_edges(const int* __restrict__ queue, const int* __restrict__ first_end,
                            const int* __restrict__ opener, const int* __restrict__ node_counts,
                            int n, int2* __restrict__ edges) {
    const i64 place = thread_index();
    if (place >= n) return;
    edges[queue[place]] =
        int2{node_of(node_counts, first_end[place]), node_of(node_counts, 2 * opener[place] + 1)};
}

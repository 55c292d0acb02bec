// The state of the search, and the steps of one level. Include lam.cuh first.
//
// The queue holds the links found so far, and a link's place is its position there. An endnode is
// named by the place p of its opener: 2p + 1, or 2p for the first endnode of a component's link 1.
// A level takes three steps, with all threads finishing each before the next:
//
// 1. Claim. A link that two openers found has both its endnodes, and any other is pending. Its
//    candidate set is the pending neighbours with another first endnode, which can only meet it at
//    its second. The lowest of them all opens that node, and claims the neighbours that no earlier
//    level reached.
// 2. Scan. The numbers of children give each opener its stretch of the queue.
// 3. Emit. Each opener writes its children in row order, which is label order: nothing is sorted.
//
// It stays in bounds on any canonical LAM, symmetric or not, as each link is won exactly once.

enum Work : unsigned char { SETTLED, SHORT, LONG };

// `work` counts the level's links, and the entries of those that are pending. In shared memory only
// 32-bit atomics are single instructions, so a warp adds no more than shows the level to be wide.
struct Level {
    int head, tail, long_rows, work;
};
// One block never takes a level with more work than this, so work is counted no further.
constexpr int MOST_NARROW_WORK = 16384;

__device__ inline void add_work(Level* level, u64 work) {
    const Team warp(WARP_SHIFT);
    if (!warp.ballot(work != 0)) return;
    const int of_warp = warp.sum((int)min(work, (u64)MOST_NARROW_WORK + 1));
    if (!warp.lane) atomicAdd(&level->work, min(of_warp, MOST_NARROW_WORK + 1));
}

struct Search {
    // By link, in one word so that an entry costs one scattered load. x is the first endnode, or
    // UNREACHED. y is the place of a pending link, or else NONE, or -2 less its second finder's.
    int2* found;
    // By place. `children` is a count until the scan, and then an offset, or NONE.
    int *queue, *first_end, *opener, *children;
    unsigned char* work;
    // The places of a level's long rows, in no order, from the level's head on.
    int* long_rows;
    // Without a root to rely on, every link must look for children.
    bool every_row;
};
#define SEARCH_PARAMETERS                                                                     \
    int2 *found, int *queue, int *first_end, int *opener, int *children, unsigned char *work, \
        int *long_rows, int every_row
#define SEARCH Search{found, queue, first_end, opener, children, work, long_rows, every_row != 0}

// Puts each lane's link, unless it is NONE, in the level that starts at `head`. Returns its work.
__device__ inline int enqueue(Team team, Lam lam, Search search, Level* level, int head, int link,
                              int place, int first_end, int opener) {
    const bool is_pending = link != NONE && opener == place;
    const int length = is_pending ? lam.row(link).length : 0;
    const int slot = team.take_slot(&level->long_rows, length > LONG_ROW);
    if (link == NONE) return 0;
    if (length > LONG_ROW) search.long_rows[head + slot] = place;
    search.queue[place] = link;
    search.first_end[place] = first_end;
    search.opener[place] = opener;
    search.children[place] = 0;
    search.work[place] = !is_pending ? SETTLED : length > LONG_ROW ? LONG : SHORT;
    return 1 + length;
}

// Gives each short row of a level to a team, and then each long one to a warp.
template <typename Visit>
__device__ void for_pending(Search search, Level level, int shift, Visit visit) {
    const Team team(shift), warp(WARP_SHIFT);
    const int head = level.head, thread = (int)thread_index(), threads = (int)grid_threads();
    for (int place = head + (thread >> shift); place < level.tail; place += threads >> shift) {
        if (search.work[place] == SHORT) visit(team, place);
    }
    for (int slot = thread / WARP; slot < level.long_rows; slot += threads / WARP) {
        visit(warp, search.long_rows[head + slot]);
    }
}

// Returns whether the link at `place` is, so far, the lowest to claim `link`.
__device__ inline bool claim(Search search, int head, int place, int link) {
    int2* record = &search.found[link];
    const int own = 2 * place + 1;
    if (load_relaxed(&record->x) < (search.every_row ? own : 2 * head)) return false;
    const int rival = atomicMin(&record->x, own);
    if (rival != UNREACHED) {
        if (!search.every_row) atomicMin(&record->y, -2 - max(rival, own) / 2);
        if (rival > own) atomicAdd(&search.children[rival / 2], -1);
    }
    return rival > own;
}

__device__ inline void claim_level(Lam lam, Search search, Level level, int shift) {
    const int head = level.head;
    for_pending(search, level, shift, [&](Team team, int place) {
        const Row row = lam.row(search.queue[place]);
        bool sees_new = search.every_row;
        if (!search.every_row) {
            const int own_end = search.first_end[place];
            int opener = place;
#pragma unroll 4
            for (int k = team.lane; k < row.length; k += team.size) {
                const int2 other = load_relaxed(&search.found[row[k]]);
                if (other.y >= head && other.x != own_end) opener = min(opener, other.y);
                sees_new |= other.x >= 2 * head;
            }
            opener = team.lowest(opener);
            if (opener < place) {
                if (!team.lane) search.opener[place] = opener;
                return;
            }
        }
        int won = 0;
        for (int k = team.lane; sees_new && k < row.length; k += team.size) {
            won += claim(search, head, place, row[k]);
        }
        won = team.sum(won);
        if (won && !team.lane) atomicAdd(&search.children[place], won);
    });
}

// One block turns the counts from `start` to `stop` into offsets, or NONE, and returns their sum.
// Counts that other blocks of this launch wrote must not come from this block's cache.
template <bool FROM_OTHER_BLOCKS = false>
__device__ int scan_counts(int* counts, int start, int stop) {
    __shared__ int of_warp[WARP];
    const Team warp(WARP_SHIFT);
    const int own_warp = (int)threadIdx.x / WARP, warps = (int)blockDim.x / WARP;
    int total = 0;
    for (; start < stop; start += (int)blockDim.x) {
        const int place = start + (int)threadIdx.x;
        const int count = place >= stop       ? 0
                          : FROM_OTHER_BLOCKS ? load_relaxed(&counts[place])
                                              : counts[place];
        const int running = warp_running_sum(count);
        if (warp.lane == WARP - 1) of_warp[own_warp] = running;
        __syncthreads();
        const int across = warp_running_sum(warp.lane < warps ? of_warp[warp.lane] : 0);
        const int after_warp = total + warp.from_lane(across, own_warp);
        const int offset = count ? after_warp - of_warp[own_warp] + running - count : NONE;
        if (place < stop) {
            if (FROM_OTHER_BLOCKS) store_relaxed(&counts[place], offset);
            else counts[place] = offset;
        }
        total += warp.from_lane(across, WARP - 1);
        __syncthreads();
    }
    return total;
}

// Where the scan left each opener's children. Each block scanned one range of the level.
struct Offsets {
    const int* range_starts;

    __device__ static int range_length(Level level) {
        return (int)((level.tail - level.head) / grid_threads() + 1) * (int)blockDim.x;
    }
    __device__ int first_child(Search search, Level level, int place) const {
        const int offset = search.children[place];
        if (offset == NONE) return NONE;
        const int range = (place - level.head) / range_length(level);
        return level.tail + offset + (range_starts ? range_starts[range] : 0);
    }
};

// Appends the children of `place` that are `chosen`, in row order. `chosen` gives a link's first
// endnode, or NONE. Returns the next free place, and adds to `*work`.
template <typename Choose>
__device__ int emit_row(Team team, Lam lam, Search search, Level level, Level* next, int place,
                        int free_place, u64* work, Choose chosen) {
    const Row row = lam.row(search.queue[place]);
    for (int start = 0; start < row.length; start += team.size) {
        const int link = row.at_or(start + team.lane, NONE);
        const int2 record = link == NONE ? int2{NONE, NONE} : load_relaxed(&search.found[link]);
        const int first_end = record.x == 2 * place + 1 && record.y < 0 ? chosen(link) : NONE;
        const unsigned emitted = team.ballot(first_end != NONE);
        if (!emitted) continue;
        const int child = free_place + team.votes_before(emitted);
        const int opener = record.y == NONE ? child : -2 - record.y;
        if (first_end != NONE && opener == child)
            store_relaxed(&search.found[link], int2{first_end, child});
        *work += enqueue(team, lam, search, next, level.tail, first_end == NONE ? NONE : link,
                         child, first_end, opener);
        free_place += __popc(emitted);
    }
    return free_place;
}

__device__ inline void emit_level(Lam lam, Search search, Level level, Level* next, Offsets offsets,
                                  int shift) {
    u64 work = 0;
    for_pending(search, level, shift, [&](Team team, int place) {
        const int first_child = offsets.first_child(search, level, place);
        if (first_child == NONE) return;
        emit_row(team, lam, search, level, next, place, first_child, &work,
                 [&](int) { return 2 * place + 1; });
    });
    add_work(next, work);
}

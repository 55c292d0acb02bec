// The steps for other kinds of root, and for going forward. A team of lanes takes each row.
#include "common.cuh"
#include "lam.cuh"

enum Rule : int { SIMPLE, MULTIGRAPH, FERMION, DIRECTED, ONWARD };

__device__ inline bool are_adjacent(int2 own, int2 other, bool is_itself, int rule) {
    if (rule == DIRECTED) return own.y == other.x;
    const bool at_x = own.x == other.x || own.x == other.y;
    const bool at_y = own.y == other.x || own.y == other.y;
    return rule == MULTIGRAPH ? (at_x || at_y) && !is_itself : at_x != at_y;
}

// SplitMix64's finaliser.
__device__ inline u64 hash(u64 bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ull;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBull;
    return bits ^ bits >> 31;
}

__global__ void hash_rows(LAM_PARAMETERS, int shift, u64 salt, int with_diagonal,
                          u64* __restrict__ hashes) {
    const i64 link = thread_index() >> shift;
    if (link >= n) return;
    const Team team(shift);
    const Row row = LAM.row((int)link);
    u64 total = with_diagonal && !team.lane ? hash(salt + link) : 0;
    for (int k = team.lane; k < row.length; k += team.size) total += hash(salt + row[k]);
    total = team.sum(total);
    if (!team.lane) hashes[link] = total;
}

// How many neighbours of each kept link have a place.
__global__ void count_kept(LAM_PARAMETERS, int shift, const i64* __restrict__ kept, int count,
                           const int* __restrict__ places, int* __restrict__ lengths) {
    const i64 place = thread_index() >> shift;
    if (place >= count) return;
    const Team team(shift);
    const Row row = LAM.row((int)kept[place]);
    int length = 0;
    for (int k = team.lane; k < row.length; k += team.size) length += places[row[k]] >= 0;
    length = team.sum(length);
    if (!team.lane) lengths[place] = length;
}

// Writes the items that are not NONE in order, from `written` on.
template <typename Item>
__device__ void write_row(Team team, int candidates, i64 written, int* __restrict__ out,
                          Item item) {
    for (int first = 0; first < candidates; first += team.size) {
        const int found = first + team.lane < candidates ? item(first + team.lane) : NONE;
        const unsigned votes = team.ballot(found != NONE);
        if (found != NONE) out[written + team.votes_before(votes)] = found;
        written += __popc(votes);
    }
}

__global__ void copy_kept(LAM_PARAMETERS, int shift, const i64* __restrict__ kept, int count,
                          const int* __restrict__ places, const i64* __restrict__ new_indptr,
                          int* __restrict__ new_indices) {
    const i64 place = thread_index() >> shift;
    if (place >= count) return;
    const Row row = LAM.row((int)kept[place]);
    write_row(Team(shift), row.length, new_indptr[place], new_indices,
              [&](int k) { return places[row[k]]; });
}

__global__ void note_holders(LAM_PARAMETERS, int shift, const i64* __restrict__ chosen, int count,
                             int* holders) {
    const i64 place = thread_index() >> shift;
    if (place >= count) return;
    const Team team(shift);
    const int link = (int)chosen[place];
    const Row row = LAM.row(link);
    for (int k = team.lane; k < row.length; k += team.size) atomicMin(&holders[row[k]], link);
}

// `flags` starts as zeros, and gets a 1 for each link with an entry against the rule.
__global__ void flag_strays(LAM_PARAMETERS, const int* tile_rows, const int2* __restrict__ edges,
                            int rule, int* flags) {
    const Lam lam = LAM;
    for_entries(lam, tile_rows, [&](int link, i64 entry) {
        const int other = lam.column(entry);
        if (!are_adjacent(edges[link], edges[other], other == link, rule))
            store_relaxed(&flags[link], 1);
    });
}

// A row is the merge of the links at two nodes, or only the arcs that leave the second. The LAM
// here holds those lists. Going ONWARD, the first of a pair is the mark of the arcs to leave out.
// Each lane finds its item of the merge by bisection.
__global__ void fill_rows(LAM_PARAMETERS, int shift, const int2* __restrict__ edges, int n_links,
                          int rule, const int* __restrict__ marks,
                          const i64* __restrict__ new_indptr, int* __restrict__ new_indices) {
    const i64 link = thread_index() >> shift;
    if (link >= n_links || new_indptr[link] == new_indptr[link + 1]) return;
    const int2 own = edges[link];
    const Row right = LAM.row(own.y), left = rule >= DIRECTED ? Row{indices, 1, 0} : LAM.row(own.x);
    write_row(Team(shift), left.length + right.length, new_indptr[link], new_indices, [&](int k) {
        int low = max(0, k - right.length);  // how many of the first k are from the left
        for (int high = min(k, left.length); low < high;) {
            const int middle = (low + high) / 2;
            if (left[middle] <= right[k - middle - 1]) low = middle + 1;
            else high = middle;
        }
        const int a = left.at_or(low, UNREACHED), b = right.at_or(k - low, UNREACHED);
        const int other = min(a, b);
        if (low && left[low - 1] == other) return (int)NONE;  // at both nodes, and seen already
        if (rule == DIRECTED) return other;
        if (rule != ONWARD) return a != b || (rule == MULTIGRAPH && a != link) ? other : (int)NONE;
        return marks[other] != own.x ? other : (int)NONE;
    });
}

// Relabeling, and the candidate sets that follow from it. All need a canonical LAM.
#include "common.cuh"

constexpr int UNREACHED = 0x7fffffff;

// One round of finding components: each leader takes the lowest leader next to any of its links.
// `hooked` starts as a copy of `leader`.
template <typename Index>
__global__ void hook(const i64* __restrict__ indptr, const Index* __restrict__ indices, int n,
                     int shift, const int* __restrict__ leader, int* hooked) {
    const Team team(shift);
    if (team.item >= n) return;
    const int own = leader[team.item];
    const i64 stop = indptr[team.item + 1];
    int lowest = own;
    for (i64 entry = indptr[team.item] + team.lane; entry < stop; entry += team.size) {
        lowest = min(lowest, leader[indices[entry]]);
    }
    if (lowest < own) atomicMin(&hooked[own], lowest);
}

// Sets near[j] for each neighbour j of the given links.
template <typename Index>
__global__ void mark_neighbours(const i64* __restrict__ indptr, const Index* __restrict__ indices,
                                int count, int shift, const int* __restrict__ links, int* near) {
    const Team team(shift);
    if (team.item >= count) return;
    const int link = links[team.item];
    const i64 stop = indptr[link + 1];
    for (i64 entry = indptr[link] + team.lane; entry < stop; entry += team.size) {
        atomicOr(&near[indices[entry]], 1);
    }
}

// One level of the search, from the `count` links at queue[head]. A new link's parent becomes the
// lowest place in the queue that is next to it. New links follow the level in no fixed order.
template <typename Index>
__global__ void discover(const i64* __restrict__ indptr, const Index* __restrict__ indices,
                         int count, int shift, int head, int* queue, int* parent, int* found) {
    const Team team(shift);
    if (team.item >= count) return;
    const int place = head + (int)team.item, link = queue[place];
    const i64 stop = indptr[link + 1];
    for (i64 entry = indptr[link] + team.lane; entry < stop; entry += team.size) {
        const int other = (int)indices[entry];
        // Parents only fall, so a stale value costs an atomic and changes nothing.
        if (__ldcg(&parent[other]) > place && atomicMin(&parent[other], place) == UNREACHED) {
            queue[head + count + atomicAdd(found, 1)] = other;
        }
    }
}

// Keys whose order is the label order of a level: by parent, then by link.
__global__ void level_keys(const int* __restrict__ level, int count,
                           const int* __restrict__ parent, i64* __restrict__ keys) {
    const i64 place = thread_index();
    if (place < count) keys[place] = (i64)parent[level[place]] << 32 | level[place];
}

// The lowest label in each link's candidate set: the earlier neighbours that can only meet it at
// its second endnode. `opener` is by label, and starts as 0, 1, 2, ...
template <typename Index>
__global__ void find_openers(const i64* __restrict__ indptr, const Index* __restrict__ indices,
                             int n, int shift, const int* __restrict__ order,
                             const int* __restrict__ label, const int* __restrict__ first_end,
                             int* opener) {
    const Team team(shift);
    if (team.item >= n) return;
    const int own_label = label[team.item], own_end = first_end[team.item];
    const int parent_label = own_end >> 1, parent = order[parent_label];
    const int parent_end = first_end[parent];
    const bool parent_is_link_1 = parent_end == 2 * parent_label;
    const i64 stop = indptr[team.item + 1];
    int lowest = own_label;
    for (i64 entry = indptr[team.item] + team.lane; entry < stop; entry += team.size) {
        const Index other = indices[entry];
        const int other_label = label[other];
        if (other_label <= parent_label || other_label >= lowest) continue;
        const int other_end = first_end[other];
        if (other_end == own_end) continue;
        if (parent_is_link_1 || other_end == parent_end ||
            !adjacent(indptr, indices, parent, other)) {
            lowest = other_label;
        }
    }
    if (lowest < own_label) atomicMin(&opener[own_label], lowest);
}

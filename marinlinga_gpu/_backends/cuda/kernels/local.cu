// The local method, in which each link finds its own endnodes. It needs a canonical LAM.
//
// An endnode is named by its lowest link f: 2f if f's lowest neighbour is there too and above f,
// and otherwise 2f + 1. So a link needs only its neighbours below itself, and the heads of their
// rows. docs/algorithm.md has the reasoning.
#include "common.cuh"
#include "lam.cuh"
#include "triangle.cuh"

constexpr int FEW_NEIGHBOURS = 12;

__device__ inline int lowest_other(Row row, int a, int b) {
    for (int k = 0; k < row.length; ++k) {
        if (row[k] != a && row[k] != b) return row[k];
    }
    return UNREACHED;
}

// The reading of three adjacent links. Two triangles share at most one link, so an even three
// beside another is one of Whitney's exceptions. There the lowest link's three is a triangle, as
// in the sweep, and each exchange of a link turns a triangle into a star, or back.
__device__ inline bool is_triangle(Lam lam, int a, int b, int c, bool k3_triangle) {
    const Row of_a = lam.row(a), of_b = lam.row(b), of_c = lam.row(c);
    if (!is_even(of_a, of_b, of_c)) return false;
    const int by_a = lowest_other(of_a, b, c), by_b = lowest_other(of_b, a, c);
    const int fourth = min(by_a, by_b);
    if (fourth == UNREACHED) return k3_triangle;
    const Row of_fourth = lam.row(fourth);
    if (!is_even(by_a == fourth ? of_a : of_c, by_b == fourth ? of_b : of_c, of_fourth))
        return true;

    const int link_1 = min(fourth, b);
    const Row near_1 = lam.row(link_1);
    const int link_2 = near_1.at_or(0, link_1);
    const int link_3 = lowest_common(Team(0), near_1, lam.row(link_2));
    const auto is_ours = [&](int link) { return link == a || link == b || link == c; };
    return is_ours(link_1) ^ is_ours(link_2) ^ is_ours(link_3);
}

// Keeps the two lowest of the links that the lanes vote for. Votes come in rising order.
__device__ inline void keep_lowest(int2* lowest, Row row, int start, unsigned votes) {
    for (; votes && lowest->y == UNREACHED; votes &= votes - 1) {
        const int link = row[start + __ffs(votes) - 1];
        if (lowest->x == UNREACHED) lowest->x = link;
        else lowest->y = link;
    }
}

__device__ inline int name_of(Lam lam, int2 lowest, int link) {
    if (lowest.x == UNREACHED) return 2 * link + 1;
    return 2 * lowest.x + (min(lowest.y, link) != lam.row(lowest.x).at_or(0, NONE));
}

// It reads at most `most` of the neighbours below the link, and gives NONE if that was too few.
__device__ inline int2 name_endnodes(Team team, Lam lam, int link, int most, bool k3_triangle) {
    Row below = lam.row(link);
    const bool is_cut = below.at_or(most, link) < link;
    below.length = min(below.length, most);
    below = below.below(link);
    if (!below.length) return int2{2 * link, 2 * link + 1};
    const int link_2 = below[0];
    const Row near_2 = lam.row(link_2);
    const int link_3 = lowest_common(team, below, near_2);
    const bool closes = link_3 != NONE && is_triangle(lam, link, link_2, link_3, k3_triangle);
    const Row near_3 = lam.row(link_3 == NONE ? link_2 : link_3);

    int2 shared{link_2, closes || link_3 == NONE ? UNREACHED : link_3};
    int2 other{UNREACHED, UNREACHED};
    for (int start = 1;
         start < below.length && (other.y == UNREACHED || (closes && shared.y == UNREACHED));
         start += team.size) {
        const int next = below.at_or(start + team.lane, NONE);
        const bool is_shared = next == link_3
                                   ? !closes
                                   : link_3 != NONE && next > link_3 && near_2.holds(next) &&
                                         (closes || near_3.holds(next));
        keep_lowest(&shared, below, start, team.ballot(next != NONE && is_shared));
        keep_lowest(&other, below, start, team.ballot(next != NONE && !is_shared));
    }
    if (is_cut && max(shared.y, other.y) == UNREACHED) return int2{NONE, NONE};
    return int2{name_of(lam, shared, link), name_of(lam, other, link)};
}

// A thread for each link. A few neighbours nearly always decide it. One that needs more would keep
// the other lanes waiting, so it is listed for the next kernel, which gives it a warp.
__global__ void name_short(LAM_PARAMETERS, int k3_triangle, int2* __restrict__ names,
                           int* __restrict__ long_links, int* n_long) {
    const int link = (int)min(thread_index(), (i64)n);
    const int2 ends =
        link < n ? name_endnodes(Team(0), LAM, link, FEW_NEIGHBOURS, k3_triangle) : int2{0, 0};
    const int slot = Team(WARP_SHIFT).take_slot(n_long, ends.x == NONE);
    if (ends.x == NONE) long_links[slot] = link;
    else if (link < n) names[link] = ends;
}

__global__ void name_long(LAM_PARAMETERS, int k3_triangle, int2* __restrict__ names,
                          const int* __restrict__ long_links, const int* n_long) {
    const Lam lam = LAM;
    const Team warp(WARP_SHIFT);
    for (i64 slot = thread_index() / WARP; slot < *n_long; slot += grid_threads() / WARP) {
        const int link = long_links[slot];
        const int2 ends = name_endnodes(warp, lam, link, n, k3_triangle);
        if (!warp.lane) names[link] = ends;
    }
}

// How many nodes each link is the lowest at.
__global__ void count_named(const int2* __restrict__ names, int n, int* __restrict__ counts) {
    const i64 link = thread_index();
    if (link < n) counts[link] = (names[link].x / 2 == link) + (names[link].y / 2 == link);
}

// Turns names into numbers in place. `node_counts` is the running total of those counts.
__global__ void number_nodes(const int* __restrict__ node_counts, int n, int2* names) {
    const i64 link = thread_index();
    if (link >= n) return;
    const int2 ends = names[link];
    names[link] = int2{node_of(node_counts, ends.x), node_of(node_counts, ends.y)};
}

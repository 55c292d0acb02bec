// Kernels that test a whole LAM. The first two make it safe for all others to follow.
#include "common.cuh"
#include "lam.cuh"

// The survey's report, which starts as zeros.
enum { FAULT, ENTRIES, SHORT_ROWS, SHORT_ENTRIES, IS_LOPSIDED, FALLS };
constexpr u64 NOT_CANONICAL = 1, BROKEN_INDPTR = 2;

// Checks `given` and copies it to 64 bits, finds where each tile starts, and counts the short rows.
template <typename Offset>
__global__ void survey_rows(const Offset* __restrict__ given, int n, i64 stored,
                            i64* __restrict__ indptr, int* __restrict__ tile_rows, u64* report) {
    u64 rows = 0, entries = 0;
    for (i64 link = thread_index(); link <= n; link += grid_threads()) {
        const i64 start = indptr[link] = given[link], stop = link < n ? given[link + 1] : stored;
        if (start < 0 || start > stop || (link == 0 && start != 0)) {
            raise_to(&report[FAULT], BROKEN_INDPTR);
        } else if (link == n) {
            report[ENTRIES] = start;
        } else if (start < stop && stop - start <= LONG_ROW) {
            rows += 1, entries += stop - start;
        }
    }
    add_from_warp(&report[SHORT_ROWS], rows);
    add_from_warp(&report[SHORT_ENTRIES], entries);
    for (i64 tile = thread_index(); tile * TILE < stored + TILE; tile += grid_threads()) {
        tile_rows[tile] = row_of(given, tile * TILE, 0, n - 1);
    }
}

// Indices are in range, and rise along each row. They rise exactly if each fall is at the start of
// a row, so FALLS counts all of them, less those at the starts. No entry needs to know its row.
//
// It cannot share a pass with `check_endnodes`: the kernels that find the endnodes come between the
// two, and are safe only on rows that have passed.
__global__ void check_canonical(LAM_PARAMETERS, u64* report) {
    if (load_relaxed(&report[FAULT]) == BROKEN_INDPTR) return;
    const Lam lam = LAM;
    const i64 entries = indptr[n];
    u64 falls = 0;
    bool is_in_range = true;
    for (i64 entry = thread_index(); entry < entries; entry += grid_threads()) {
        const int other = lam.column(entry);
        const bool is_link = 0 <= other && other < n && (stride == 1 || !indices[2 * entry + 1]);
        is_in_range &= is_link;
        falls += entry > 0 && other <= lam.column(entry - 1);
        const bool is_at_an_end = entry == 0 || entry == entries - 1;
        if (is_at_an_end && is_link && !lam.row(other).length) {
            raise_to(&report[IS_LOPSIDED], 1);  // as every one-sided LAM is
        }
    }
    for (i64 link = thread_index(); link < n; link += grid_threads()) {
        const i64 start = indptr[link];
        if (0 < start && start < indptr[link + 1]) {
            falls -= lam.column(start) <= lam.column(start - 1);
        }
    }
    if (!is_in_range) raise_to(&report[FAULT], NOT_CANONICAL);
    add_from_warp(&report[FALLS], falls);
}

// Each entry is off the diagonal, and has its mirror image.
__global__ void check_mirrored(LAM_PARAMETERS, const int* tile_rows, u64* failed) {
    const Lam lam = LAM;
    for_entries(lam, tile_rows, [&](int link, i64 entry) {
        const int other = lam.column(entry);
        if (other == link || !lam.row(other).holds(link)) raise_to(failed, 1);
    });
}

// The verdict, which starts as zeros. MISFIT becomes n less the first link that does not fit.
enum { MISFIT, MEETINGS };

// The root's degrees, from zeros, and the number of pairs of links that meet at a node.
__global__ void count_degrees(const int2* __restrict__ edges, int n, int* degrees, u64* verdict) {
    u64 meetings = 0;
    for (i64 link = thread_index(); link < n; link += grid_threads()) {
        const int2 ends = edges[link];
        if (0 <= ends.x && ends.x < ends.y && ends.y < 2 * n) {
            meetings += atomicAdd(&degrees[ends.x], 1) + atomicAdd(&degrees[ends.y], 1);
        } else {
            raise_to(&verdict[MISFIT], n - link);
        }
    }
    add_from_warp(&verdict[MEETINGS], meetings);
}

// Each entry joins links that share exactly one endnode. It costs one scattered load.
__global__ void check_endnodes(LAM_PARAMETERS, const int* tile_rows, const int2* __restrict__ edges,
                               u64* verdict) {
    const Lam lam = LAM;
    int misfit = n;
    for_entries(lam, tile_rows, [&](int link, i64 entry) {
        const int2 own = edges[link], other = edges[lam.column(entry)];
        if ((own.x == other.x || own.x == other.y) == (own.y == other.x || own.y == other.y)) {
            misfit = min(misfit, link);
        }
    });
    if (misfit < n) raise_to(&verdict[MISFIT], n - misfit);
}

// Each row is as long as the degrees say. This only finds the place of a misfit.
__global__ void check_lengths(LAM_PARAMETERS, const int2* __restrict__ edges,
                              const int* __restrict__ degrees, u64* verdict) {
    const i64 link = thread_index();
    if (link >= n) return;
    if (LAM.row((int)link).length != degrees[edges[link].x] + degrees[edges[link].y] - 2) {
        raise_to(&verdict[MISFIT], n - link);
    }
}

// The adjacency matrix of `count` links.
__global__ void induce(LAM_PARAMETERS, const int* __restrict__ links, int count,
                       unsigned char* __restrict__ cells) {
    const i64 cell = thread_index();
    if (cell >= (i64)count * count) return;
    cells[cell] = LAM.row(links[cell / count]).holds(links[cell % count]);
}

// Kernels that test every entry of a LAM, and set *failed if one is wrong. All need a sound indptr.
#include "common.cuh"

// Indices are in range and rise along each row. Every other kernel on a LAM relies on this.
template <typename Index>
__global__ void check_canonical(const i64* __restrict__ indptr, const Index* __restrict__ indices,
                                int n, int shift, int* failed) {
    const Team team(shift);
    if (team.item >= n) return;
    const i64 start = indptr[team.item], stop = indptr[team.item + 1];
    bool fits = true;
    for (i64 entry = start + team.lane; entry < stop; entry += team.size) {
        const Index previous = entry > start ? indices[entry - 1] : -1;
        fits &= previous < indices[entry] && indices[entry] < n;
    }
    if (!fits) atomicOr(failed, 1);
}

// Each entry is off the diagonal, and has its mirror image.
template <typename Index>
__global__ void check_mirrored(const i64* __restrict__ indptr, const Index* __restrict__ indices,
                               int n, int shift, int* failed) {
    const Team team(shift);
    if (team.item >= n) return;
    const i64 link = team.item, stop = indptr[link + 1];
    bool fits = true;
    for (i64 entry = indptr[link] + team.lane; fits && entry < stop; entry += team.size) {
        fits = indices[entry] != link && adjacent(indptr, indices, indices[entry], link);
    }
    if (!fits) atomicOr(failed, 1);
}

// Each entry joins links that share exactly one endnode. `pairs` holds a link's two endnodes in
// one word, so that an entry costs one scattered load.
template <typename Index>
__global__ void check_endnodes(const i64* __restrict__ indptr, const Index* __restrict__ indices,
                               int n, int shift, const i64* __restrict__ pairs, int* failed) {
    const Team team(shift);
    if (team.item >= n) return;
    const i64 own = pairs[team.item], stop = indptr[team.item + 1];
    const int a = (int)own, b = (int)(own >> 32);
    bool fits = true;
    for (i64 entry = indptr[team.item] + team.lane; entry < stop; entry += team.size) {
        const i64 other = pairs[indices[entry]];
        const int c = (int)other, d = (int)(other >> 32);
        fits &= (a == c || a == d) != (b == c || b == d);
    }
    if (!fits) atomicOr(failed, 1);
}

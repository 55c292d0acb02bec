// From a matrix's values to its pattern.
//
// Values are read as unsigned words, `parts` of them to a cell (two if complex). That serves every
// dtype with four instances, and keeps subnormal floats, which CuPy's flags would flush to zero.
#include "common.cuh"

constexpr int NONZERO = 1, NOT_A_NUMBER = 2;

// `magnitude` masks off a float's sign. Anything above `infinity` is then a NaN.
template <typename Word>
__device__ inline int classify(const Word* words, i64 cell, int parts, Word magnitude,
                               Word infinity) {
    Word largest = words[cell * parts] & magnitude;
    if (parts == 2) {
        const Word imaginary = words[cell * 2 + 1] & magnitude;
        if (imaginary > largest) largest = imaginary;
    }
    return (largest != 0 ? NONZERO : 0) | (largest > infinity ? NOT_A_NUMBER : 0);
}

template <typename Word>
__global__ void classify_values(const Word* __restrict__ words, int parts, Word magnitude,
                                Word infinity, i64 count, unsigned char* __restrict__ kinds) {
    const i64 cell = thread_index();
    if (cell < count) kinds[cell] = (unsigned char)classify(words, cell, parts, magnitude, infinity);
}

// The non-zero cells in each row of a C-contiguous block. `sums` starts as zeros.
template <typename Word>
__global__ void row_sums(const Word* __restrict__ words, int parts, Word magnitude, Word infinity,
                         int rows, int shift, int width, int* sums, int* has_nan) {
    const Team team(shift);
    if (team.item >= rows) return;
    int sum = 0, seen = 0;
#pragma unroll 8
    for (int column = team.lane; column < width; column += team.size) {
        const int kind = classify(words, team.item * width + column, parts, magnitude, infinity);
        sum += kind & NONZERO;
        seen |= kind;
    }
    if (sum) atomicAdd(&sums[team.item], sum);
    if (seen & NOT_A_NUMBER) atomicOr(has_nan, 1);
}

// A key (row, column) for each non-zero cell, in no fixed order within its row. `row_ends` is the
// running total of `sums`, which this counts back down to zero.
template <typename Word>
__global__ void compact_rows(const Word* __restrict__ words, int parts, Word magnitude,
                             Word infinity, int rows, int shift, int width,
                             const i64* __restrict__ row_ends, int* sums, i64* __restrict__ keys) {
    const Team team(shift);
    if (team.item >= rows) return;
    const i64 row_end = row_ends[team.item];
#pragma unroll 8
    for (int column = team.lane; column < width; column += team.size) {
        if (classify(words, team.item * width + column, parts, magnitude, infinity)) {
            keys[row_end - atomicAdd(&sums[team.item], -1)] = team.item << 32 | column;
        }
    }
}

// Adds up each run of duplicate entries in stored order, so that rounding is the same every time.
template <typename Real>
__global__ void sum_runs(const Real* __restrict__ values, int parts,
                         const i64* __restrict__ run_starts, i64 runs, Real* __restrict__ sums) {
    const i64 run = thread_index() / parts, part = thread_index() % parts;
    if (run >= runs) return;
    Real sum = values[run_starts[run] * parts + part];
    for (i64 entry = run_starts[run] + 1; entry < run_starts[run + 1]; ++entry) {
        sum += values[entry * parts + part];
    }
    sums[run * parts + part] = sum;
}

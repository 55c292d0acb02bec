// From a matrix's values to its pattern.
//
// Values are read as unsigned words, `parts` of them to a cell (two if complex). That serves every
// dtype with four instances, and keeps subnormal floats, which CuPy's flags would flush to zero.
// `magnitude` masks off a float's sign. Anything above `infinity` is then a NaN.
#include "common.cuh"

constexpr int NONZERO = 1, NOT_A_NUMBER = 2;
constexpr u64 NOT_CANONICAL = 1;

template <typename Word>
struct Cells {
    const Word* words;
    int parts;
    Word magnitude, infinity;

    __device__ int classify(i64 cell) const {
        Word largest = words[cell * parts] & magnitude;
        if (parts == 2 && (words[cell * 2 + 1] & magnitude) > largest) {
            largest = words[cell * 2 + 1] & magnitude;
        }
        return (largest != 0 ? NONZERO : 0) | (largest > infinity ? NOT_A_NUMBER : 0);
    }
};
#define CELL_PARAMETERS const Word *__restrict__ words, int parts, Word magnitude, Word infinity
#define CELLS \
    Cells<Word> { words, parts, magnitude, infinity }

template <typename Word>
__global__ void classify_values(CELL_PARAMETERS, i64 count, unsigned char* __restrict__ kinds) {
    if (thread_index() < count)
        kinds[thread_index()] = (unsigned char)CELLS.classify(thread_index());
}

// No stored value is zero or NaN.
template <typename Word>
__global__ void check_values(CELL_PARAMETERS, i64 count, u64* fault) {
    bool fits = true;
#pragma unroll 4
    for (i64 cell = thread_index(); cell < count; cell += grid_threads()) {
        fits &= CELLS.classify(cell) == NONZERO;
    }
    if (!fits) raise_to(fault, NOT_CANONICAL);
}

// A row of a C-contiguous block, as the aligned 16-byte chunks that it overlaps.
template <typename Word>
struct DenseRow {
    static constexpr int CHUNK = 16 / sizeof(Word);
    Cells<Word> cells;
    int length, lead;

    __device__ DenseRow(Cells<Word> block, i64 row, int width)
        : cells(block), length(width * block.parts) {
        cells.words += row * length;
        lead = (int)((u64)cells.words % 16 / sizeof(Word));
    }
    __device__ int first_word(int chunk) const { return chunk * CHUNK - lead; }

    // A bit for each non-zero cell of the chunk, at the place of the cell's first word.
    __device__ unsigned nonzero_bits(int chunk, bool* has_nan) const {
        union {
            uint4 whole;
            Word words[CHUNK];
        } loaded;
        const int first = first_word(chunk);
        if (first >= length) return 0;
        if (first >= 0 && first + CHUNK <= length) {
            loaded.whole = *(const uint4*)(cells.words + first);
            if (!(loaded.whole.x | loaded.whole.y | loaded.whole.z | loaded.whole.w)) return 0;
        } else {
#pragma unroll
            for (int k = 0; k < CHUNK; ++k) {
                loaded.words[k] =
                    first + k >= 0 && first + k < length ? cells.words[first + k] : Word{};
            }
        }
        unsigned bits = 0;
#pragma unroll
        for (int k = 0; k < CHUNK; ++k) {
            const Word size = loaded.words[k] & cells.magnitude;
            bits |= (unsigned)(size != 0) << k;
            *has_nan |= size > cells.infinity;
        }
        return cells.parts == 2 ? (bits | bits >> 1) & 0x55555555 : bits;
    }
};

// A narrow row is all for one thread, which `steps == 0` says. A wide one gets a warp, in `steps`.

template <typename Word>
__device__ int count_alone(DenseRow<Word> row, bool* saw_nan) {
    int sum = 0;
    for (int chunk = 0; row.first_word(chunk) < row.length; ++chunk) {
        sum += __popc(row.nonzero_bits(chunk, saw_nan));
    }
    return sum;
}

// `occupied` gets a bit for each chunk with a non-zero cell, so that compaction reads no other.
template <typename Word>
__device__ int count_in_warp(DenseRow<Word> row, int steps, unsigned* occupied, bool* saw_nan) {
    const Team warp(WARP_SHIFT);
    int sum = 0;
    for (int step = 0; step < steps; ++step) {
        const unsigned bits = row.nonzero_bits(step * WARP + warp.lane, saw_nan);
        const unsigned chunks = warp.ballot(bits != 0);
        if (!warp.lane) occupied[step] = chunks;
        sum += __popc(bits);
    }
    return warp.sum(sum);
}

// Counts the non-zero cells of each row.
template <typename Word>
__global__ void row_sums(CELL_PARAMETERS, int rows, int width, int steps,
                         unsigned* __restrict__ occupied, int* __restrict__ sums, u64* has_nan) {
    const int lanes = steps ? WARP : 1;
    const i64 number = steps ? thread_index() / WARP : thread_index();
    if (number >= rows) return;
    const DenseRow<Word> row(CELLS, number, width);
    bool saw_nan = false;
    const int sum = steps ? count_in_warp(row, steps, occupied + number * steps, &saw_nan)
                          : count_alone(row, &saw_nan);
    if (threadIdx.x % lanes == 0) sums[number] = sum;
    if (saw_nan) raise_to(has_nan, 1);
}

template <typename Word>
__device__ void write_columns(DenseRow<Word> row, int chunk, unsigned bits, int* columns) {
    for (; bits; bits &= bits - 1) {
        const int word = row.first_word(chunk) + __ffs(bits) - 1;
        *columns++ = word >> (row.cells.parts - 1);
    }
}

template <typename Word>
__device__ void compact_alone(DenseRow<Word> row, int* columns) {
    bool saw_nan = false;
    for (int chunk = 0; row.first_word(chunk) < row.length; ++chunk) {
        const unsigned bits = row.nonzero_bits(chunk, &saw_nan);
        write_columns(row, chunk, bits, columns);
        columns += __popc(bits);
    }
}

template <typename Word>
__device__ void compact_in_warp(DenseRow<Word> row, int steps, const unsigned* occupied,
                                int* columns) {
    const Team warp(WARP_SHIFT);
    bool saw_nan = false;
    for (int step = 0; step < steps; ++step) {
        const unsigned chunks = occupied[step];
        if (!chunks) continue;
        const int chunk = step * WARP + warp.lane;
        const bool is_occupied = (chunks >> warp.lane) & 1;
        const unsigned bits = is_occupied ? row.nonzero_bits(chunk, &saw_nan) : 0;
        const int running = warp_running_sum(__popc(bits));
        write_columns(row, chunk, bits, columns + running - __popc(bits));
        columns += warp.from_lane(running, WARP - 1);
    }
}

// Writes each row's non-zero columns in order. `row_ends` is the running total of the sums.
template <typename Word>
__global__ void compact_rows(CELL_PARAMETERS, int rows, int width, int steps,
                             const unsigned* __restrict__ occupied,
                             const i64* __restrict__ row_ends, int* __restrict__ columns) {
    const i64 number = steps ? thread_index() / WARP : thread_index();
    if (number >= rows) return;
    const DenseRow<Word> row(CELLS, number, width);
    int* own_columns = columns + (number ? row_ends[number - 1] : 0);
    if (steps) compact_in_warp(row, steps, occupied + number * steps, own_columns);
    else compact_alone(row, own_columns);
}

// Float32 is added as double and rounded, which gives the same sum. Subnormals cross by their bits.
__device__ inline double widen(unsigned bits) {
    if (bits & 0x7f800000) return (double)__uint_as_float(bits);
    return (bits >> 31 ? -0x1p-149 : 0x1p-149) * (bits & 0x007fffff);
}
__device__ inline unsigned add_words(unsigned a, unsigned b) {
    const double sum = widen(a) + widen(b), size = sum < 0 ? -sum : sum;
    if (size < 0x1p-126) return (unsigned)(sum < 0) << 31 | (unsigned)(size * 0x1p149);
    return __float_as_uint((float)sum);
}
__device__ inline u64 add_words(u64 a, u64 b) {
    return __double_as_longlong(__longlong_as_double(a) + __longlong_as_double(b));
}

// Adds up each run of duplicate entries in stored order, so that rounding is the same every time.
template <typename Word>
__global__ void sum_runs(const Word* __restrict__ words, int parts,
                         const i64* __restrict__ run_starts, i64 runs, Word* __restrict__ sums) {
    const i64 run = thread_index() / parts, part = thread_index() % parts;
    if (run >= runs) return;
    Word sum = words[run_starts[run] * parts + part];
    for (i64 entry = run_starts[run] + 1; entry < run_starts[run + 1]; ++entry) {
        sum = add_words(sum, words[entry * parts + part]);
    }
    sums[run * parts + part] = sum;
}

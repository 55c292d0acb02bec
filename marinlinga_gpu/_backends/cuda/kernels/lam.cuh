// Reading a LAM, by rows or by entries. Include common.cuh first.

// Teams are sized for the rows up to this length. A longer row gets a warp to itself.
enum : int { LONG_ROW = 64 };
enum : int { TILE = 256 };

// Its links are in range, and rise.
struct Row {
    const int* words;
    int stride, length;

    __device__ int operator[](int k) const { return words[k * stride]; }
    __device__ int at_or(int k, int beyond) const { return k < length ? (*this)[k] : beyond; }
    __device__ Row below(int link) const {
        int low = 0;
        for (int high = length; low < high;) {
            const int middle = (low + high) / 2;
            if ((*this)[middle] < link) low = middle + 1;
            else high = middle;
        }
        return {words, stride, low};
    }
    // The number of steps depends only on the length, so lanes that search one row stay together.
    __device__ bool holds(int link) const {
        int low = 0;
        for (int left = length; left > 1;) {
            const int half = left / 2;
            low += (*this)[low + half] <= link ? half : 0;
            left -= half;
        }
        return at_or(low, NONE) == link;
    }
};

// Of a 64-bit index only the lower half is read, with a stride of 2. So one instance of each kernel
// serves both widths, and nothing is copied.
struct Lam {
    const i64* indptr;
    const int* indices;
    int stride, n;

    __device__ int column(i64 entry) const { return indices[entry * stride]; }
    __device__ Row row(int link) const {
        const i64 start = indptr[link];
        return {indices + start * stride, stride, (int)(indptr[link + 1] - start)};
    }
};
#define LAM_PARAMETERS const i64 *indptr, const int *indices, int stride, int n
#define LAM \
    Lam { indptr, indices, stride, n }

// The last row from `low` to `high` that starts at or before `entry`.
template <typename Offset>
__device__ int row_of(const Offset* indptr, i64 entry, int low, int high) {
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (indptr[middle] <= entry) low = middle;
        else high = middle - 1;
    }
    return low;
}

// Gives each warp a tile of consecutive entries, so that row lengths do not matter at all.
// `tile_rows` has the row in which each tile starts.
template <typename Visit>
__device__ void for_entries(Lam lam, const int* tile_rows, Visit visit) {
    const i64 tile = thread_index() / WARP, stop = min((tile + 1) * TILE, lam.indptr[lam.n]);
    if (tile * TILE >= stop) return;
    int link = tile_rows[tile];
    const int last = tile_rows[tile + 1];
    for (i64 entry = tile * TILE + threadIdx.x % WARP; entry < stop; entry += WARP) {
        link = row_of(lam.indptr, entry, link, last);
        visit(link, entry);
    }
}

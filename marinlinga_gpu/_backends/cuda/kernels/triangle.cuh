// The paper's first step: are three adjacent links a star or a triangle? Include lam.cuh first.

// A star leaves at most six links next to exactly two of its three: those, and three across.
constexpr int MOST_EVEN = 6;

__device__ inline int lowest_common(Team team, Row own, Row other) {
    for (int start = 0; start < own.length; start += team.size) {
        const int k = start + team.lane;
        const unsigned common = team.ballot(k < own.length && other.holds(own[k]));
        if (common) return own[start + __ffs(common) - 1];
    }
    return NONE;
}

// Whether no link is next to just one, or to all three, of the links with these rows. That makes
// them a triangle, unless their component has four nodes. The heads of the rows decide it.
__device__ inline bool is_even(Row a, Row b, Row c) {
    int i = 0, j = 0, k = 0;
    for (int seen = 0; seen <= MOST_EVEN; ++seen) {
        const int x = a.at_or(i, UNREACHED), y = b.at_or(j, UNREACHED), z = c.at_or(k, UNREACHED);
        const int link = min(x, min(y, z));
        if (link == UNREACHED) break;
        if ((x == link) ^ (y == link) ^ (z == link)) return false;
        i += x == link, j += y == link, k += z == link;
    }
    return true;
}

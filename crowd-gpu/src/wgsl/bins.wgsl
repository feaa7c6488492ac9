// The bins that the rows are ordered by, and the search for neighbours in them.
//
// Bins are numbered row by row, and wrap round at a power of two, so that their memory follows the
// crowd and not the site.

// The columns of `scratch` after the bins' starts, each with a word for each row.
const BIN = 0u;
const RANK = 1u;
const SORTED_ROW = 2u;
const SORTED_NUMBER = 3u;
const DECISION_CELL = 4u;
const DECISION_INTENT = 5u;

fn scratch_at(column: u32, row: u32) -> u32 {
    return setup.columns_at + column * setup.capacity + row;
}

fn bin_at(at: vec2f) -> u32 {
    let square = vec2u(max((at - setup.corner) * setup.bins_per_metre, vec2f()));
    return (square.y * setup.bin_stride + square.x) & (setup.bin_count - 1u);
}

// A bin's first row: its start within its block, plus that block's start. The bin past the last has
// one too.
fn start_of(bin: u32) -> u32 {
    return scratch[bin] + scratch[setup.blocks_at + bin / BLOCK];
}

// Counts a row in the bin of its position, and records its rank there.
fn count_in_bin(row: u32, at: vec2f) {
    let bin = bin_at(at);
    scratch[scratch_at(BIN, row)] = bin;
    scratch[scratch_at(RANK, row)] = atomicAdd(&bin_sizes[bin], 1u);
}

// The people in the nine bins round a position, as three runs of rows.
struct Near {
    count: u32,
    ends: vec2u,
    shifts: vec3u,
}

// The range of rows in three consecutive bins. It may run past the last row, and then wraps.
fn run_round(middle: u32) -> vec2u {
    let first = (middle - 1u) & (setup.bin_count - 1u);
    let wraps = first + 3u > setup.bin_count;
    let end = start_of(first + 3u - select(0u, setup.bin_count, wraps)) + select(0u, state.count, wraps);
    return vec2u(start_of(first), end);
}

fn near(at: vec2f) -> Near {
    let bin = bin_at(at);
    let below = run_round(bin - setup.bin_stride);
    let level = run_round(bin);
    let above = run_round(bin + setup.bin_stride);
    let ends = vec2u(below.y - below.x) + vec2u(0u, level.y - level.x);
    return Near(ends.y + above.y - above.x, ends, vec3u(below.x, level.x - ends.x, above.x - ends.y));
}

fn row_among(those: Near, index: u32) -> u32 {
    let later = select(those.shifts.z, those.shifts.y, index < those.ends.y);
    let row = index + select(later, those.shifts.x, index < those.ends.x);
    return row - select(0u, state.count, row >= state.count);
}

fn neighbour(those: Near, index: u32) -> Person {
    return person_in(row_among(those, index));
}

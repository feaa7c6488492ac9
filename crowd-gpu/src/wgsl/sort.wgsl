// A counting sort of the rows of `next` into `present`: by bin, and in each bin by number. People
// who have left are in no bin. Each level of the prefix sum is a dispatch, so no workgroup waits
// for another.

const LANES = 256u;

var<workgroup> sums: array<u32, LANES>;

// The exclusive prefix sum of `own` over the workgroup's lanes.
fn sum_before(lane: u32, own: u32) -> u32 {
    var sum = own;
    for (var stride = 1u; stride < LANES; stride *= 2u) {
        sums[lane] = sum;
        workgroupBarrier();
        if lane >= stride {
            sum += sums[lane - stride];
        }
        workgroupBarrier();
    }
    return sum - own;
}

// Counts everybody in the bins after a load. In a step, each person is counted as it moves.
@compute @workgroup_size(GROUP)
fn count_loaded(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if has_part(row) {
        count_in_bin(row, bitcast<vec2f>(next[row].xy));
    }
}

@compute @workgroup_size(LANES)
fn scan_blocks(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) block: vec3u) {
    let first = block.x * BLOCK + 4u * lane;
    var counts = vec4u();
    for (var bin = 0u; bin < 4u; bin++) {
        counts[bin] = atomicLoad(&bin_sizes[first + bin]);
        atomicStore(&bin_sizes[first + bin], 0u);
    }
    var start = sum_before(lane, dot(counts, vec4u(1u)));
    for (var bin = 0u; bin < 4u; bin++) {
        scratch[first + bin] = start;
        start += counts[bin];
    }
    if lane == LANES - 1u {
        scratch[setup.blocks_at + block.x] = start;
    }
}

// Scans the blocks' totals in one workgroup. The last lane also updates the state's counts, and
// stops the run if this step is the last.
@compute @workgroup_size(LANES)
fn scan_totals(@builtin(local_invocation_index) lane: u32) {
    let blocks = setup.bin_count / BLOCK;
    let share = (blocks + LANES - 1u) / LANES;
    let end = min((lane + 1u) * share, blocks);
    var total = 0u;
    for (var block = lane * share; block < end; block++) {
        total += scratch[setup.blocks_at + block];
    }
    var start = sum_before(lane, total);
    for (var block = lane * share; block < end; block++) {
        let count = scratch[setup.blocks_at + block];
        scratch[setup.blocks_at + block] = start;
        start += count;
    }
    if lane == LANES - 1u && is_running() {
        scratch[setup.bin_count] = 0u;
        scratch[setup.blocks_at + blocks] = start;
        state.rows = state.count + state.spawned_now;
        state.count = start;
        state.entered += state.spawned_now;
        state.spawned_now = 0u;
        let has_ended = now.may_end != 0u && start == setup.immobilised && state.entered == setup.newcomers;
        if has_ended || atomicLoad(&state.halts) != 0u {
            state.stop = now.index + 1u;
        }
    }
}

@compute @workgroup_size(GROUP)
fn scatter(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if !is_running() || row >= state.rows || scratch[scratch_at(BIN, row)] == NONE {
        return;
    }
    let place = start_of(scratch[scratch_at(BIN, row)]) + scratch[scratch_at(RANK, row)];
    scratch[scratch_at(SORTED_ROW, place)] = row;
    scratch[scratch_at(SORTED_NUMBER, place)] = next[2u * setup.capacity + row].x;
}

// Copies each row to its sorted place. The ranks from counting depend on timing, so each person
// finds its place in its bin afresh.
@compute @workgroup_size(GROUP)
fn gather(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let place = row_for(id, groups);
    if !is_running() || place >= state.rows {
        return;
    }
    if place >= state.count {
        // A host that draws every row sees a body of no size.
        present[setup.capacity + place] = vec4u();
        return;
    }
    let row = scratch[scratch_at(SORTED_ROW, place)];
    let own = scratch[scratch_at(SORTED_NUMBER, place)];
    let bin = scratch[scratch_at(BIN, row)];
    var to = start_of(bin);
    let end = start_of(bin + 1u);
    for (var other = to; other < end; other++) {
        let theirs = scratch[scratch_at(SORTED_NUMBER, other)];
        to += u32(theirs < own || (theirs == own && other < place));
    }
    for (var column = 0u; column < 3u; column++) {
        present[column * setup.capacity + to] = next[column * setup.capacity + row];
    }
    _ = was_cut_short();
}

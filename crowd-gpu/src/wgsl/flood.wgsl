// Wavefronts and backflow, on tiles of 16 × 16 cells with a workgroup for each.
//
// A round relaxes each queued tile until it is steady, and queues its neighbours if its edge has
// changed. Levels only fall, so the outcome does not depend on timing. `Job` comes from `layout.rs`.

@group(0) @binding(0) var<uniform> job: Job;
// For each tile, the 3 × 3 tiles round it.
@group(0) @binding(1) var<storage, read> around: array<u32>;
// For each cell, its open ways, and above those the ways to the wave before its own.
@group(0) @binding(2) var<storage, read_write> marks: array<u32>;
// What is relaxed: the waves, and then the number of each cell's iterations of backflow.
@group(0) @binding(3) var<storage, read_write> levels: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> results: array<u32>;
// Three rounds' lengths of queue. Then for even and odd rounds the queues, and a flag for each tile.
@group(0) @binding(5) var<storage, read_write> queues: array<atomic<u32>>;

const CELLS = TILE * TILE;
const SIDE = TILE + 2u;

var<workgroup> halo: array<atomic<u32>, SIDE * SIDE>;
var<workgroup> changes: atomic<u32>;
var<workgroup> broadcast: u32;

fn square_in_tile(cell: u32) -> vec2i {
    return vec2i(vec2u(cell % TILE, (cell / TILE) % TILE));
}

// The cell at a square of a tile, or just beyond it. `NONE` if there is none.
fn cell_from(tile: u32, square: vec2i) -> u32 {
    let shifted = vec2u(square + i32(TILE));
    let holder = around[9u * tile + 3u * (shifted.y / TILE) + shifted.x / TILE];
    return select(holder * CELLS + (shifted.y % TILE) * TILE + shifted.x % TILE, NONE, holder == NONE);
}

fn along(cell: u32, way: u32) -> u32 {
    return cell_from(cell / CELLS, square_in_tile(cell) + way_step(way));
}

fn level_of(cell: u32) -> u32 {
    if cell == NONE {
        return NONE;
    }
    return atomicLoad(&levels[cell]);
}

fn queue_at(phase: u32, index: u32) -> u32 {
    return 3u + (phase % 2u) * job.tiles + index;
}

fn flag_at(phase: u32, tile: u32) -> u32 {
    return queue_at(phase, tile) + 2u * job.tiles;
}

// Returns the bits that any lane has put in `changes`, and clears them.
fn take_changes(lane: u32) -> u32 {
    workgroupBarrier();
    if lane == 0u {
        broadcast = atomicExchange(&changes, 0u);
    }
    return workgroupUniformLoad(&broadcast);
}

fn relax_tile(tile: u32, lane: u32) {
    for (var index = lane; index < SIDE * SIDE; index += CELLS) {
        atomicStore(&halo[index], level_of(cell_from(tile, vec2i(vec2u(index % SIDE, index / SIDE)) - 1)));
    }
    workgroupBarrier();
    let square = square_in_tile(lane);
    let own = (square.y + 1) * i32(SIDE) + square.x + 1;
    let ways = (marks[tile * CELLS + lane] >> job.shift) & 0xffu;
    let before = atomicLoad(&halo[own]);
    var level = before;
    loop {
        var least = NONE;
        for (var way = 0u; way < 8u; way++) {
            let beside = atomicLoad(&halo[own + dot(way_step(way), vec2i(1, i32(SIDE)))]);
            least = min(least, select(NONE, beside, ((ways >> way) & 1u) != 0u));
        }
        if least < job.last && least + 1u < level {
            level = least + 1u;
            atomicStore(&halo[own], level);
            atomicStore(&changes, 1u);
        }
        if take_changes(lane) == 0u {
            break;
        }
    }
    if level != before {
        atomicStore(&levels[tile * CELLS + lane], level);
        let edge = vec2u(square == vec2i(i32(TILE) - 1)) + vec2u(square != vec2i());
        atomicOr(&changes, (8u << edge.x) | (2u << (3u * edge.y)) | (1u << (3u * edge.y + edge.x)));
    }
    let touched = take_changes(lane) & ~16u;
    if lane < 9u && ((touched >> lane) & 1u) != 0u {
        let other = around[9u * tile + lane];
        if other != NONE && atomicExchange(&queues[flag_at(job.phase + 1u, other)], 1u) == 0u {
            atomicStore(&queues[queue_at(job.phase + 1u, atomicAdd(&queues[(job.phase + 1u) % 3u], 1u))], other);
        }
    }
}

@compute @workgroup_size(CELLS)
fn relax(
    @builtin(local_invocation_index) lane: u32,
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
) {
    if lane == 0u && group.x == 0u {
        atomicStore(&queues[(job.phase + 2u) % 3u], 0u);
    }
    for (var index = group.x; ; index += groups.x) {
        if lane == 0u {
            broadcast = NONE;
            if index < atomicLoad(&queues[job.phase % 3u]) {
                broadcast = atomicLoad(&queues[queue_at(job.phase, index)]);
                atomicStore(&queues[flag_at(job.phase, broadcast)], 0u);
            }
        }
        let tile = workgroupUniformLoad(&broadcast);
        if tile == NONE {
            break;
        }
        relax_tile(tile, lane);
    }
}

// A bit for each open way that leads to the wave before the cell's own.
fn parents_of(cell: u32) -> u32 {
    let wave = level_of(cell);
    var parents = 0u;
    for (var way = 0u; way < 8u && wave != NONE && wave != 0u; way++) {
        parents |= u32(level_of(along(cell, way)) == wave - 1u) << way;
    }
    return parents & marks[cell];
}

// The most clockwise and the most anticlockwise way in a run of parents.
fn arc_ends(parents: u32) -> vec2u {
    let twice = parents * 0x101u;
    return vec2u(parents) & ~vec2u(twice >> 7u, twice >> 1u);
}

// Writes the collision field: each cell's wave, in the bits above the ways that it points away
// from.
@compute @workgroup_size(CELLS)
fn repel(@builtin(global_invocation_id) id: vec3u) {
    let cell = job.first * CELLS + id.x;
    let wave = level_of(cell);
    results[cell] = select(select((wave << 8u) | parents_of(cell), ~marks[cell] & 0xffu, wave == 0u), 0u, wave == NONE);
}

// Marks each cell's parents, and gives it the most iterations that it could have: none on a ridge,
// and one at an obstacle.
@compute @workgroup_size(CELLS)
fn find_parents(@builtin(global_invocation_id) id: vec3u) {
    let cell = job.first * CELLS + id.x;
    let parents = parents_of(cell);
    results[cell] = select(0u, select(1u, job.last, marks[cell] == 0xffu), countOneBits(arc_ends(parents).x) == 1u);
    marks[cell] |= parents << 8u;
}

fn run_sum(a: vec2i, b: vec2i) -> vec2i {
    return (abs(a.x - b.x) + abs(a.y - b.y) + 1) * (a + b) / 2;
}

// The sum of the offsets on a square ring, anticlockwise from `first` to `last`, both included.
fn arc_sum(ring: i32, first: vec2i, last: vec2i) -> vec2i {
    var at = first;
    var sum = vec2i();
    for (var side = 0; side < 4 && !any((at == last) & (abs(at) == vec2i(ring))); side++) {
        var corner = vec2i(ring, -ring);
        corner = select(corner, vec2i(-ring), at.x == -ring && at.y > -ring);
        corner = select(corner, vec2i(-ring, ring), at.y == ring && at.x > -ring);
        corner = select(corner, vec2i(ring), at.x == ring && at.y < ring);
        sum += run_sum(at, corner) - corner;
        at = corner;
    }
    return sum + run_sum(at, last);
}

// Replaces a cell's iterations with its parents, and above those its arrow.
@compute @workgroup_size(CELLS)
fn aim(@builtin(global_invocation_id) id: vec3u) {
    let cell = job.first * CELLS + id.x;
    let iterations = select(0, i32(results[cell]), results[cell] > 1u);
    var sum = select(resultant(marks[cell] >> 8u), vec2f(), iterations > 0);
    var ends = vec2u(cell);
    var offsets = vec4i();
    for (var ring = 1; ring <= iterations; ring++) {
        let ways = firstTrailingBit(vec2u(arc_ends(marks[ends.x] >> 8u).x, arc_ends(marks[ends.y] >> 8u).y));
        ends = vec2u(along(ends.x, ways.x), along(ends.y, ways.y));
        offsets += vec4i(way_step(ways.x), way_step(ways.y));
        sum += vec2f(arc_sum(ring, offsets.xy, offsets.zw)) * f32(i32(job.last) + 1 - ring);
    }
    let parts = vec2u(vec2i(round(sum * (1.0 / max(max(abs(sum.x), abs(sum.y)), 1e-30)) * vec2f(126.0, 63.0))));
    results[cell] = (parts.x << 24u) | ((parts.y & 0x7fu) << 17u) | (marks[cell] >> 8u);
}

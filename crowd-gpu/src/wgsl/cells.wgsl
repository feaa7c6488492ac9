// The raster's cells, and tables with a value for each. `table.rs` has their layout.

const NOWHERE = vec2u(NONE);

// The index of a cell in its tile, or of a tile in its block.
fn index_within(square: vec2u) -> u32 {
    return (square.y % TILE) * TILE + square.x % TILE;
}

// A table's value for a cell.
fn looked_up(table: u32, cell: vec2u) -> u32 {
    let block = cell / (TILE * TILE) - vec2u(atlas[table], atlas[table + 1u]);
    let columns = atlas[table + 2u];
    if block.x >= columns || block.y >= atlas[table + 3u] {
        return atlas[table + 4u];
    }
    let bits = atlas[table + 5u];
    let tiles = table + atlas[table + 6u + block.y * columns + block.x];
    let first = index_within(cell) * bits;
    let word = atlas[table + atlas[tiles + index_within(cell / TILE)] + first / 32u];
    return (word >> (first % 32u)) & (NONE >> (32u - bits));
}

fn cell_at(at: vec2f) -> vec2u {
    let square = round(rounded_pair(rounded_pair(at - setup.corner) * setup.cells_per_metre) - 0.5);
    return select(NOWHERE, vec2u(max(square, vec2f())), all(square >= vec2f()) && all(square < vec2f(setup.cells)));
}

fn centre_of(cell: vec2u) -> vec2f {
    return rounded_pair(setup.corner + rounded_pair(rounded_pair(vec2f(cell) + 0.5) * setup.cell_size));
}

// The open cell that stands for `at`: its own, or next to a wall the nearest one in sight.
fn cell_for(at: vec2f) -> vec2u {
    let own = cell_at(at);
    let kind = looked_up(setup.cells_at, own);
    var found = select(NOWHERE, own, kind == OPEN);
    var least = FAR;
    let first = vec2i(floor((at - setup.corner) * setup.cells_per_metre)) - 2;
    for (var index = select(25, 0, (kind & CUT) != 0u); index < 25; index++) {
        let cell = vec2u(first + vec2i(index % 5, index / 5));
        let away = distance(at, centre_of(cell));
        if away < least && (looked_up(setup.cells_at, cell) & OPEN) != 0u && sees(at, centre_of(cell)) {
            least = away;
            found = cell;
        }
    }
    return found;
}

// The share of its own speed at which a person crosses `cell` along a unit vector.
fn pace_on(cell: vec2u, direction: vec2f) -> f32 {
    var share = 1.0;
    if setup.hills_at != NONE {
        let gradient = unpack2x16snorm(looked_up(setup.hills_at, cell)) * STEEPEST;
        share = clamp(exp(-3.5 * (abs(dot(gradient, direction) + 0.05) - 0.05)), 0.05, 1.0);
    }
    if setup.inclines_at != NONE {
        let number = looked_up(setup.inclines_at, cell);
        if number != 0u {
            let incline = setup.incline_records_at + INCLINE_WORDS * (number - 1u);
            let climb = exact_dot(direction, bitcast<vec2f>(record_pair(incline)));
            let across = record_number(incline + INCLINE_ACROSS);
            let extra = rounded(record_number(incline + select(INCLINE_DOWN, INCLINE_UP, climb > 0.0)) - across);
            share = rounded(across + rounded(rounded(extra * climb) * climb));
        }
    }
    return share;
}

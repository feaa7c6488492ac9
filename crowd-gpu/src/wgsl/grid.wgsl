// The cells that people stand on, numbered as `crowd-layers` numbers them, since that keys its draws.

// The planes of `grid_words` follow, each with a word for each cell.
//
// The precedence of whoever is on the cell, or 0.
const OWNER = 0u;
// A bit for each spot round the cell from which somebody wants it.
const CLAIMS = 1u;
// The number of the step before which somebody last left the cell, or 0.
const LEFT = 2u;

fn grid_stride() -> u32 {
    return setup.cells.x + 2u * BORDER;
}

fn grid_at(plane: u32, cell: u32) -> u32 {
    return plane * grid_stride() * (setup.cells.y + 2u * BORDER) + cell;
}

fn grid_word(plane: u32, cell: u32) -> u32 {
    return atomicLoad(&grid_words[grid_at(plane, cell)]);
}

fn grid_cell(square: vec2u) -> u32 {
    return (square.y + BORDER) * grid_stride() + square.x + BORDER;
}

fn square_of(cell: u32) -> vec2u {
    return vec2u(cell % grid_stride(), cell / grid_stride()) - BORDER;
}

fn beside(cell: u32, spot: u32) -> u32 {
    return cell + (spot / 3u - 1u) * grid_stride() + spot % 3u - 1u;
}

fn square_beside(square: vec2u, spot: u32) -> vec2u {
    return vec2u(vec2i(square) + spot_offset(spot));
}

fn claim(cell: u32, spot: u32) {
    atomicOr(&grid_words[grid_at(CLAIMS, beside(cell, spot))], 1u << (8u - spot));
}

// A bit for each of the 5 × 5 cells round `cell` that somebody else is on.
fn occupied_round(cell: u32) -> u32 {
    var occupied = 0u;
    for (var index = 0u; index < 25u; index++) {
        occupied |= u32(grid_word(OWNER, cell + (index / 5u - 2u) * grid_stride() + index % 5u - 2u) != 0u) << index;
    }
    return occupied & ~(1u << 12u);
}

// The bits of the 3 × 3 cells round one spot.
fn nine_round_spot(occupied: u32, spot: u32) -> u32 {
    let corner = occupied >> (5u * (spot / 3u) + spot % 3u);
    return (corner & 7u) | ((corner >> 2u) & 0x38u) | ((corner >> 4u) & 0x1c0u);
}

// A bit for each spot that nobody else has just left.
fn unreserved_spots(cell: u32) -> u32 {
    var unreserved = 1u << OWN;
    for (var spot = 0u; spot < 9u; spot++) {
        unreserved |= u32(grid_word(LEFT, beside(cell, spot)) <= now.released) << spot;
    }
    return unreserved;
}

// Draws one of the spots whose bits are set, each as likely. With none, it gives the person's own.
fn drawn_spot(spots: u32, stream: vec2u, cell: u32) -> u32 {
    var rest = spots;
    for (var skip = drawn_below(keyed(stream, vec2u(cell, 0u)), countOneBits(spots)); skip > 0u; skip--) {
        rest &= rest - 1u;
    }
    return select(firstTrailingBit(rest), OWN, spots == 0u);
}

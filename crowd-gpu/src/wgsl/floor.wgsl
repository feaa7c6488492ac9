// The cells that people stand on, numbered as `crowd-layers` numbers them, since that keys its draws.

// The planes of `floor_words`, each with a word for each cell.
// The precedence of whoever is on it, or 0.
const OWNER = 0u;
// A bit for each spot round it from which somebody wants it.
const CLAIMS = 1u;
// The number of the step before which somebody last left it, or 0.
const LEFT = 2u;

fn floor_stride() -> u32 {
    return setup.cells.x + 2u * BORDER;
}

fn floor_at(plane: u32, cell: u32) -> u32 {
    return plane * floor_stride() * (setup.cells.y + 2u * BORDER) + cell;
}

fn floor_word(plane: u32, cell: u32) -> u32 {
    return atomicLoad(&floor_words[floor_at(plane, cell)]);
}

fn floor_cell(square: vec2u) -> u32 {
    return (square.y + BORDER) * floor_stride() + square.x + BORDER;
}

fn square_of(cell: u32) -> vec2u {
    return vec2u(cell % floor_stride(), cell / floor_stride()) - BORDER;
}

fn beside(cell: u32, spot: u32) -> u32 {
    return cell + (spot / 3u - 1u) * floor_stride() + spot % 3u - 1u;
}

fn square_beside(square: vec2u, spot: u32) -> vec2u {
    return vec2u(vec2i(square) + spot_offset(spot));
}

fn claim(cell: u32, spot: u32) {
    atomicOr(&floor_words[floor_at(CLAIMS, beside(cell, spot))], 1u << (8u - spot));
}

// A bit for each of the 5 × 5 cells round `cell` that somebody else is on.
fn company_round(cell: u32) -> u32 {
    var company = 0u;
    for (var index = 0u; index < 25u; index++) {
        company |= u32(floor_word(OWNER, cell + (index / 5u - 2u) * floor_stride() + index % 5u - 2u) != 0u) << index;
    }
    return company & ~(1u << 12u);
}

// The bits of the 3 × 3 cells round one spot.
fn company_of(company: u32, spot: u32) -> u32 {
    let corner = company >> (5u * (spot / 3u) + spot % 3u);
    return (corner & 7u) | ((corner >> 2u) & 0x38u) | ((corner >> 4u) & 0x1c0u);
}

// A bit for each spot that nobody else has just left.
fn cool_spots(cell: u32) -> u32 {
    var cool = 1u << OWN;
    for (var spot = 0u; spot < 9u; spot++) {
        cool |= u32(floor_word(LEFT, beside(cell, spot)) <= now.cooled) << spot;
    }
    return cool;
}

// One of the spots whose bits are set, each as likely. With none, the person's own.
fn drawn_spot(spots: u32, lots: vec2u, cell: u32) -> u32 {
    var rest = spots;
    for (var skip = drawn_below(keyed(lots, vec2u(cell, 0u)), countOneBits(spots)); skip > 0u; skip--) {
        rest &= rest - 1u;
    }
    return select(firstTrailingBit(rest), OWN, spots == 0u);
}

// The product of the layers at a person's nine spots, rounded at each operation as on the CPU.

const SQRT_2 = 1.41421356;

alias Scores = array<f32, 9>;

// Computes 2⁻ˣ for x from 0 to 60, with the CPU's polynomial.
fn exp2_negative(times: f32) -> f32 {
    let whole = round(times);
    let part = rounded(whole - times);
    let inner = rounded(EXP2_COEFFICIENTS.y + rounded(part * EXP2_COEFFICIENTS.z));
    let power = rounded(1.0 + rounded(part * rounded(EXP2_COEFFICIENTS.x + rounded(part * inner))));
    return bitcast<f32>(bitcast<u32>(power) - (u32(whole) << 23u));
}

// A spot's distance from the goal in cells, give or take a constant. `FAR` if it has no way.
fn cells_to_go(who: Person, square: vec2u, spot: u32) -> f32 {
    let table = table_of(who.course);
    if table == NONE {
        return -exact_dot(vec2f(spot_offset(spot)), direction_of(who));
    }
    let there = looked_up(table, square_beside(square, spot));
    // A table has whole units, or else cells as floats.
    let per_unit = record_number(route_of(who.course) + ROUTE_PER_UNIT);
    let farther = rounded(f32(i32(there - looked_up(table, square))) * per_unit);
    return select(select(farther, bitcast<f32>(there), per_unit == 0.0), FAR, there == NONE);
}

fn apply_path_plan(scores: ptr<function, Scores>, layer: u32, who: Person, square: vec2u) {
    let reach = looked_up(setup.reach_at, square) | (1u << OWN);
    var distances: Scores;
    var least = FAR;
    for (var spot = 0u; spot < 9u; spot++) {
        let charge = select(0.0, record_number(layer + LAYER_SECOND), spot % 2u == 0u && spot != OWN);
        distances[spot] = select(rounded(cells_to_go(who, square, spot) + charge), FAR, ((reach >> spot) & 1u) == 0u);
        least = min(least, distances[spot]);
    }
    let gain = select(0.0, rounded(distances[OWN] - least), distances[OWN] < FAR);
    let per_cell = exact_quotient(record_number(layer + LAYER_FIRST), max(exact_quotient(gain, SQRT_2), 1.0));
    for (var spot = 0u; spot < 9u; spot++) {
        let has_way = distances[spot] < FAR;
        let behind = rounded(select(0.0, distances[spot] - least, has_way));
        (*scores)[spot] = select(0.0, rounded((*scores)[spot] * exp2_negative(min(rounded(behind * per_cell), 60.0))), has_way);
    }
}

fn occupancy_value(layer: u32, square: vec2u, spot: u32, occupied: u32) -> f32 {
    let nine = nine_round_spot(occupied, spot);
    let around = countOneBits(nine & looked_up(setup.reach_at, square_beside(square, spot)));
    return select(0.0, exp2_negative(rounded(record_number(layer + LAYER_FIRST) * f32(around))), (nine & (1u << OWN)) == 0u);
}

fn scores_of(who: Person, square: vec2u, offered: u32, occupied: u32) -> Scores {
    var scores: Scores;
    for (var spot = 0u; spot < 9u; spot++) {
        scores[spot] = f32((offered >> spot) & 1u);
    }
    for (var layer = setup.layers.x; layer < setup.layers.y; layer += LAYER_WORDS) {
        if load_records[layer] == PATH_PLAN {
            apply_path_plan(&scores, layer, who, square);
            continue;
        }
        for (var spot = 0u; spot < 9u; spot++) {
            if load_records[layer] == OCCUPANCY {
                scores[spot] = rounded(scores[spot] * occupancy_value(layer, square, spot, occupied));
            } else {
                scores[spot] = rounded(scores[spot] * ground_value(layer, square_beside(square, spot)));
            }
        }
    }
    for (var spot = select(9u, 0u, IS_STEERED); spot < 9u; spot++) {
        let place = Spot(who, centre_of(square_beside(square, spot)), vec2f(spot_offset(spot)) * setup.cell_size);
        scores[spot] = rounded(scores[spot] * hosts_layers(place));
    }
    return scores;
}

// The nine spots round a person, row by row from the bottom left, and what layers and forces give.

const OWN = 4u;

struct Spot {
    person: Person,
    position: vec2f,
    step: vec2f,
}

fn spot_offset(spot: u32) -> vec2i {
    return vec2i(vec2u(spot % 3u, spot / 3u)) - 1;
}

// Clamps a layer's value to between 0 and 1. A NaN counts as 0.
fn clamp_value(given: f32) -> f32 {
    let bits = bitcast<u32>(given) ^ setup.zero;
    return select(saturate(given), 0.0, (bits & 0x7fffffffu) > 0x7f800000u);
}

fn ground_value(layer: u32, cell: vec2u) -> f32 {
    return bitcast<f32>(looked_up(load_records[layer + LAYER_FIRST], cell));
}

// A force that is NaN or infinite counts as none.
fn checked_force(given: vec2f) -> vec2f {
    return select(vec2f(), clamp(given, vec2f(-1e12), vec2f(1e12)), is_finite(given));
}

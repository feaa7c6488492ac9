// The eight ways to a neighbouring cell, anticlockwise from the east.

fn way_step(way: u32) -> vec2i {
    // Two bits for each way: its step, plus 1.
    return vec2i((vec2u(0x901au, 0x01a9u) >> vec2u(2u * way)) & vec2u(3u)) - 1;
}

// The sum of the unit vectors along the ways in `mask`.
fn resultant(mask: u32) -> vec2f {
    let straight = vec4f((vec4u(mask) >> vec4u(0u, 2u, 4u, 6u)) & vec4u(1u));
    let slanted = vec4f((vec4u(mask) >> vec4u(1u, 3u, 5u, 7u)) & vec4u(1u));
    let diagonal = vec2f(dot(slanted, vec4f(1.0, -1.0, -1.0, 1.0)), dot(slanted, vec4f(1.0, 1.0, -1.0, -1.0)));
    return straight.xy - straight.zw + diagonal * 0.70710678;
}

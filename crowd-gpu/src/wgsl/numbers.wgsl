// Vectors, arithmetic that rounds as the CPU's does, and the engine's random streams.

const FAR = 3e38;

fn leftward(vector: vec2f) -> vec2f {
    return vec2f(-vector.y, vector.x);
}

fn crossed(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn unit(vector: vec2f) -> vec2f {
    let size = length(vector);
    return select(vec2f(), vector / max(size, 1e-12), size > 1e-12);
}

fn capped(vector: vec2f, most: f32) -> vec2f {
    let size = length(vector);
    return select(vector, vector * (most / max(size, 1e-30)), size > most);
}

fn is_zero(vector: vec2f) -> bool {
    return all(vector == vec2f());
}

// Tests the bits, since a compiler may assume that no number is NaN.
fn is_finite(vector: vec2f) -> bool {
    return all(((bitcast<vec2u>(vector) ^ vec2u(setup.zero)) & vec2u(0x7f800000u)) != vec2u(0x7f800000u));
}

// Hides a result from the compiler, which may otherwise fuse or reorder the operations round it.
fn rounded(result: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(result) ^ setup.zero);
}

fn rounded_pair(result: vec2f) -> vec2f {
    return vec2f(rounded(result.x), rounded(result.y));
}

fn exact_dot(a: vec2f, b: vec2f) -> f32 {
    return rounded(rounded(a.x * b.x) + rounded(a.y * b.y));
}

// The float nearest to `mantissa` × 2^(`exponent` − 31), where the top digit is set.
fn nearest_float(mantissa: u32, is_inexact: bool, exponent: i32) -> f32 {
    let rest = (mantissa & 0xffu) | u32(is_inexact);
    let up = u32(rest + ((mantissa >> 8u) & 1u) > 0x80u);
    return bitcast<f32>((u32(exponent + 126) << 23u) + (mantissa >> 8u) + up);
}

fn mantissa_of(number: f32) -> u32 {
    return (bitcast<u32>(number) & 0x7fffffu) | 0x800000u;
}

fn exponent_of(number: f32) -> i32 {
    return i32(extractBits(bitcast<u32>(number), 23u, 8u)) - 127;
}

// Computes a / b for b above 0, correctly rounded. WGSL's own division may be 2.5 units off in the
// last place.
fn exact_quotient(a: f32, b: f32) -> f32 {
    let divisor = mantissa_of(b);
    let is_less = mantissa_of(a) < divisor;
    var rest = mantissa_of(a) << u32(is_less);
    var mantissa = 0u;
    for (var part = 0u; part < 4u; part++) {
        rest <<= select(8u, 7u, part == 0u);
        mantissa = (mantissa << 8u) | (rest / divisor);
        rest %= divisor;
    }
    let size = nearest_float(mantissa, rest != 0u, exponent_of(a) - exponent_of(b) - i32(is_less));
    return select(sign(a) * size, 0.0, abs(a) < 1e-30);
}

// Computes a square root digit by digit, correctly rounded.
fn exact_root(square: f32) -> f32 {
    let exponent = exponent_of(square);
    var bits = mantissa_of(square) << (7u + u32(exponent & 1));
    var root = 0u;
    var rest = 0u;
    for (var digit = 0u; digit < 26u; digit++) {
        rest = (rest << 2u) | (bits >> 30u);
        bits <<= 2u;
        let trial = (root << 2u) | 1u;
        root = (root << 1u) | u32(rest >= trial);
        rest -= select(0u, trial, rest >= trial);
    }
    return select(nearest_float(root << 6u, rest != 0u, exponent >> 1u), 0.0, square < 1e-30);
}

// Whole numbers of 64 bits are pairs, with the low half first.

const GOLDEN_GAMMA = vec2u(0x7f4a7c15u, 0x9e3779b9u);

fn add_u64(a: vec2u, b: vec2u) -> vec2u {
    let low = a.x + b.x;
    return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn full_product(a: u32, b: u32) -> vec2u {
    let lower = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
    let upper = (a & 0xffffu) * (b >> 16u) + (lower & 0xffffu);
    return vec2u(a * b, (a >> 16u) * (b >> 16u) + (lower >> 16u) + (upper >> 16u));
}

fn multiply_u64(a: vec2u, b: vec2u) -> vec2u {
    return full_product(a.x, b.x) + vec2u(0u, a.x * b.y + a.y * b.x);
}

fn is_below(a: vec2u, b: vec2u) -> bool {
    return a.y < b.y || (a.y == b.y && a.x < b.x);
}

fn xor_shift(bits: vec2u, shift: u32) -> vec2u {
    return bits ^ vec2u((bits.x >> shift) | (bits.y << (32u - shift)), bits.y >> shift);
}

// The output function of SplitMix64.
fn split_mix(bits: vec2u) -> vec2u {
    let once = multiply_u64(xor_shift(bits, 30u), vec2u(0x1ce4e5b9u, 0xbf58476du));
    return xor_shift(multiply_u64(xor_shift(once, 27u), vec2u(0x133111ebu, 0x94d049bbu)), 31u);
}

fn keyed(stream: vec2u, key: vec2u) -> vec2u {
    return split_mix(add_u64(stream, GOLDEN_GAMMA) ^ key);
}

// A stream's bits at its nth draw, counted from 1.
fn drawn(stream: vec2u, nth: u32) -> vec2u {
    return split_mix(add_u64(stream, multiply_u64(GOLDEN_GAMMA, vec2u(nth, 0u))));
}

// Converts random bits to a uniform number from 0 to 1, rounded as on the CPU.
fn as_share(bits: vec2u) -> f32 {
    let shift = min(countLeadingZeros(bits.y), 31u);
    let low = bits.x & ~0x7ffu;
    let mantissa = (bits.y << shift) | ((low >> 1u) >> (31u - shift)) | 0x80000000u;
    return nearest_float(mantissa, (low << shift) != 0u, -1 - i32(shift));
}

fn drawn_below(stream: vec2u, count: u32) -> u32 {
    let bits = drawn(stream, 1u);
    return add_u64(full_product(bits.y, count), vec2u(full_product(bits.x, count).y, 0u)).y;
}

fn drawn_direction(stream: vec2u) -> vec2f {
    var point = vec2f(1.0);
    for (var nth = 1u; dot(point, point) >= 1.0; nth += 2u) {
        point = 2.0 * vec2f(as_share(drawn(stream, nth)), as_share(drawn(stream, nth + 1u))) - 1.0;
    }
    return unit(point);
}

// The ground and the walls. Positions are the plan's local ones, with z up.

struct Frame {
    matrix: mat4x4f,
    // The camera's position, and a pixel's side at a distance of one metre.
    eye: vec4f,
    // The corner and the size of the box that the images cover.
    bounds: vec4f,
    // A pixel's side in the plan view.
    pixel: f32,
    lag: f32,
    time: f32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var smoothly: sampler;
@group(0) @binding(2) var ground: texture_2d<f32>;
@group(0) @binding(3) var painting: texture_2d<f32>;
@group(0) @binding(4) var heights: texture_2d<f32>;

const WALL_HEIGHT = 1.3;
const SUN = vec3f(-0.37, -0.55, 0.75);

fn height_at(at: vec2f) -> f32 {
    let last = vec2i(textureDimensions(heights)) - 1;
    let place = max((at - frame.bounds.xy) / frame.bounds.zw * vec2f(last + 1) - 0.5, vec2f());
    let low = min(vec2i(place), last);
    let high = min(low + 1, last);
    let left = vec2f(textureLoad(heights, low, 0).x, textureLoad(heights, vec2i(low.x, high.y), 0).x);
    let right = vec2f(textureLoad(heights, vec2i(high.x, low.y), 0).x, textureLoad(heights, high, 0).x);
    let between = mix(left, right, fract(place.x));
    return mix(between.x, between.y, fract(place.y));
}

// From (0, 0) to (1, 1), in the order of a strip.
fn corner_of(vertex: u32) -> vec2f {
    return vec2f(f32(vertex & 1u), f32(vertex >> 1u));
}

struct Ground {
    @builtin(position) clip: vec4f,
    @location(0) share: vec2f,
    @location(1) light: f32,
    @location(2) @interpolate(flat) is_top: u32,
}

@vertex
fn place_ground(@builtin(vertex_index) vertex: u32, @builtin(instance_index) is_top: u32) -> Ground {
    let squares = textureDimensions(heights);
    let square = vec2u(vertex / 6u % squares.x, vertex / 6u / squares.x);
    let share = (vec2f(square) + corner_of(vertex % 3u + vertex % 6u / 3u)) / vec2f(squares);
    let at = frame.bounds.xy + share * frame.bounds.zw;
    let step = frame.bounds.z / f32(squares.x);
    let height = height_at(at);
    let normal = vec3f(height - height_at(at + vec2f(step, 0.0)), height - height_at(at + vec2f(0.0, step)), step);
    let light = clamp(0.25 + dot(normalize(normal), SUN), 0.5, 1.0);
    return Ground(frame.matrix * vec4f(at, height + WALL_HEIGHT * f32(is_top), 1.0), share, light, is_top);
}

@fragment
fn paint_ground(in: Ground) -> @location(0) vec4f {
    let own = textureSampleLevel(ground, smoothly, in.share, 0.0);
    // Texels in the walls have no colour and no weight.
    let paint = textureSampleLevel(painting, smoothly, in.share, 0.0);
    if (own.a < 0.5) != (in.is_top == 1u) || own.r < 0.2 {
        discard;
    }
    let tint = select(vec3f(1.0), paint.rgb / paint.a, paint.a > 0.01);
    // In 3D, tiles of a metre give the floor some depth.
    let tile = vec2i(floor(frame.bounds.xy + in.share * frame.bounds.zw));
    let shade = select(1.0, 0.965 - 0.025 * f32((tile.x + tile.y) & 1), frame.matrix[2].w != 0.0);
    return vec4f(select(own.rgb * tint * shade, vec3f(0.72, 0.74, 0.78), in.is_top == 1u) * in.light, 1.0);
}

struct Wall {
    @builtin(position) clip: vec4f,
    // Across a line from −1 to 1, or how bright a wall is.
    @location(0) value: f32,
}

@vertex
fn place_line(@builtin(vertex_index) vertex: u32, @location(0) ends: vec4f) -> Wall {
    let corner = corner_of(vertex);
    let along = normalize(ends.zw - ends.xy) * frame.pixel;
    let side = 2.0 * corner.y - 1.0;
    let at = mix(ends.xy, ends.zw, corner.x) + along * (corner.x - 0.5) + vec2f(-along.y, along.x) * 1.3 * side;
    return Wall(frame.matrix * vec4f(at, 0.0, 1.0), side);
}

@fragment
fn paint_line(in: Wall) -> @location(0) vec4f {
    return vec4f(0.14, 0.15, 0.18, min(1.5 - 1.5 * abs(in.value), 1.0));
}

@vertex
fn place_wall(@builtin(vertex_index) vertex: u32, @location(0) ends: vec4f) -> Wall {
    let corner = corner_of(vertex);
    let along = normalize(ends.zw - ends.xy);
    let at = mix(ends.xy, ends.zw, corner.x);
    let light = (0.62 + 0.2 * dot(vec2f(-along.y, along.x), SUN.xy)) * (0.85 + 0.15 * corner.y);
    return Wall(frame.matrix * vec4f(at, height_at(at) + WALL_HEIGHT * corner.y, 1.0), light);
}

@fragment
fn paint_wall(in: Wall) -> @location(0) vec4f {
    return vec4f(vec3f(0.96, 0.98, 1.04) * in.value, 1.0);
}

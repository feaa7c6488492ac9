// Each person is one quad. In the 3D view, rays are cast in it at a figure of capsules: near the
// camera it has swinging limbs, farther off only a body and a head, and at a few pixels it is flat.

const TALL = 1.72;
// The pixels of height from which a figure has limbs, and from which it has a shape.
const LIMBS_FROM = 36.0;
const SHAPE_FROM = 7.0;
const MISS = 1e9;

fn colour_of(motion: vec4f, body: vec2f) -> vec3f {
    let pace = 2.0 * min(length(motion.zw) / max(body.y, 1e-6), 1.0);
    let orange = vec3f(0.94, 0.65, 0.16);
    return mix(mix(vec3f(0.80, 0.14, 0.18), orange, min(pace, 1.0)), vec3f(0.14, 0.37, 0.78), max(pace - 1.0, 0.0));
}

struct Disc {
    @builtin(position) clip: vec4f,
    // From the centre, in pixels.
    @location(0) offset: vec2f,
    // The colour, and the radius in pixels.
    @location(1) @interpolate(flat) look: vec4f,
}

@vertex
fn place_disc(@builtin(vertex_index) vertex: u32, @location(0) motion: vec4f, @location(1) body: vec2f) -> Disc {
    let radius = max(body.x / frame.pixel, 1.0);
    // A backend's spare rows have no radius.
    let offset = (2.0 * corner_of(vertex) - 1.0) * (radius + 0.5) * sign(body.x);
    let at = motion.xy - motion.zw * frame.lag + offset * frame.pixel;
    return Disc(frame.matrix * vec4f(at, 0.0, 1.0), offset, vec4f(colour_of(motion, body), radius));
}

@fragment
fn paint_disc(in: Disc) -> @location(0) vec4f {
    return vec4f(in.look.rgb, saturate(in.look.w - length(in.offset) + 0.5));
}

struct Figure {
    @builtin(position) clip: vec4f,
    @location(0) on_quad: vec3f,
    // Where it stands, and its height in pixels.
    @location(1) @interpolate(flat) foot: vec4f,
    // The way that it faces, how far its limbs swing, and its size against a usual one.
    @location(2) @interpolate(flat) pose: vec4f,
    @location(3) @interpolate(flat) colour: vec3f,
}

@vertex
fn place_figure(@builtin(vertex_index) vertex: u32, @location(0) motion: vec4f, @location(1) body: vec2f) -> Figure {
    let at = motion.xy - motion.zw * frame.lag;
    let size = sqrt(body.x / 0.2);
    let foot = vec3f(at, height_at(at));
    let middle = foot + vec3f(0.0, 0.0, 0.5 * TALL * size);
    let pixel = frame.eye.w * distance(frame.eye.xyz, middle);
    let pixels = TALL * size / pixel;
    let view = normalize(frame.eye.xyz - middle);
    let right = normalize(vec3f(-view.y, view.x, 0.0) + vec3f(1e-6, 0.0, 0.0));
    let wide = select(select(0.17, 0.24, pixels > SHAPE_FROM), 0.46, pixels > LIMBS_FROM);
    let half = max(vec2f(wide, wide + 0.42 * TALL * length(view.xy)) * size, vec2f(0.6 * pixel)) * sign(body.x);
    let corner = (2.0 * corner_of(vertex) - 1.0) * half;
    let on_quad = middle + right * corner.x + cross(view, right) * corner.y;

    let speed = length(motion.zw);
    let facing = select(vec2f(0.0, -1.0), motion.zw / speed, speed > 0.01);
    // Each has a speed of its own, which sets it out of step with the others.
    let swing = 0.24 * min(speed, 1.3) * sin(4.2 * body.y * frame.time + 977.0 * body.y);
    return Figure(frame.matrix * vec4f(on_quad, 1.0), on_quad, vec4f(foot, pixels), vec4f(facing, swing, size), colour_of(motion, body));
}

struct Hit {
    along: f32,
    normal: vec3f,
    colour: vec3f,
}

// The nearer of `best` and where a ray meets a capsule. That is taken for the ball on the capsule's
// axis that the ray passes nearest to, which has the same outline.
fn nearer(best: Hit, origin: vec3f, way: vec3f, start: vec3f, end: vec3f, radius: f32, colour: vec3f) -> Hit {
    let axis = end - start;
    let across = axis - way * dot(axis, way);
    let centre = start + axis * saturate(dot(origin - start, across) / max(dot(across, across), 1e-9));
    let closest = dot(centre - origin, way);
    let gap = origin + way * closest - centre;
    let inside = radius * radius - dot(gap, gap);
    let along = closest - sqrt(max(inside, 0.0));
    if inside < 0.0 || along > best.along {
        return best;
    }
    return Hit(along, (origin + way * along - centre) / radius, colour);
}

struct Painted {
    @location(0) colour: vec4f,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn paint_figure(in: Figure) -> Painted {
    if in.foot.w <= SHAPE_FROM {
        return Painted(vec4f(0.85 * in.colour, 1.0), in.clip.z);
    }
    // In the figure's own space, x is ahead and y to its left.
    let turn = mat3x3f(vec3f(in.pose.xy, 0.0), vec3f(-in.pose.y, in.pose.x, 0.0), vec3f(0.0, 0.0, 1.0));
    let ray = normalize(in.on_quad - frame.eye.xyz);
    let origin = (in.on_quad - in.foot.xyz) * turn / in.pose.w;
    let way = ray * turn;
    let has_limbs = in.foot.w > LIMBS_FROM;
    let skin = vec3f(0.87, 0.72, 0.60);
    var hit = nearer(Hit(MISS, vec3f(), vec3f()), origin, way, vec3f(0.0, 0.0, 1.58), vec3f(0.0, 0.0, 1.61), 0.11, skin);
    hit = nearer(hit, origin, way, vec3f(0.0, 0.0, select(0.2, 0.95, has_limbs)), vec3f(0.0, 0.0, 1.31), 0.14, in.colour);
    for (var side = select(3.0, -1.0, has_limbs); side < 2.0; side += 2.0) {
        let swing = side * in.pose.z;
        hit = nearer(hit, origin, way, vec3f(0.0, 0.07 * side, 0.85), vec3f(swing, 0.07 * side, 0.08), 0.065, vec3f(0.25, 0.27, 0.33));
        hit = nearer(hit, origin, way, vec3f(0.0, 0.15 * side, 1.36), vec3f(-0.8 * swing, 0.16 * side, 0.82), 0.04, in.colour);
    }
    if hit.along == MISS {
        discard;
    }
    let clip = frame.matrix * vec4f(in.on_quad + ray * hit.along * in.pose.w, 1.0);
    return Painted(vec4f(hit.colour * (0.72 + 0.33 * dot(turn * hit.normal, SUN)), 1.0), clip.z / clip.w);
}

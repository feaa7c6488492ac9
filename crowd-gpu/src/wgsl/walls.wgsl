// Segments, areas, the walls near a position, and the wall guard.

// These equal the constants of the engine's wall guard and of its index of walls.
const SKIN = 0.005;
const SLIDES = 4u;
const SLACK = 0.005;
const VELOCITY_LIMIT = 1000.0;

struct Segment {
    start: vec2f,
    end: vec2f,
}

fn segment_at(at: u32) -> Segment {
    return Segment(atlas_pair(at), atlas_pair(at + 2u));
}

fn offset_to(line: Segment, at: vec2f) -> vec2f {
    let span = line.end - line.start;
    let share = dot(at - line.start, span) / max(dot(span, span), 1e-30);
    return at - line.start - span * saturate(share);
}

fn distance_to(line: Segment, at: vec2f) -> f32 {
    return length(offset_to(line, at));
}

fn straddles(line: Segment, other: Segment) -> bool {
    let span = line.end - line.start;
    return sign(crossed(span, other.start - line.start)) * sign(crossed(span, other.end - line.start)) <= 0.0;
}

fn boxes_overlap(a: Segment, b: Segment) -> bool {
    return all(max(min(a.start, a.end), min(b.start, b.end)) <= min(max(a.start, a.end), max(b.start, b.end)));
}

fn meets(a: Segment, b: Segment) -> bool {
    return straddles(a, b) && straddles(b, a) && boxes_overlap(a, b);
}

// A region is its box, the end of its edges, and those.

fn edges_end(region: u32) -> u32 {
    return region + atlas[region + 4u];
}

fn region_holds(region: u32, at: vec2f) -> bool {
    var is_inside = false;
    for (var word = region + 5u; word < edges_end(region); word += 4u) {
        let edge = segment_at(word);
        if (edge.start.y <= at.y) != (edge.end.y <= at.y) {
            let span = edge.end - edge.start;
            is_inside = is_inside != (edge.start.x + (at.y - edge.start.y) / span.y * span.x > at.x);
        }
    }
    return is_inside;
}

// The shortest vector from `at` to the region.
fn offset_from(region: u32, at: vec2f) -> vec2f {
    var shortest = vec2f(1e18, 0.0);
    for (var word = region + 5u; word < edges_end(region); word += 4u) {
        let offset = -offset_to(segment_at(word), at);
        shortest = select(shortest, offset, dot(offset, offset) < dot(shortest, shortest));
    }
    return select(shortest, vec2f(), region_holds(region, at));
}

fn region_meets(region: u32, path: Segment) -> bool {
    var has_met = region_holds(region, path.end);
    for (var word = region + 5u; word < edges_end(region); word += 4u) {
        has_met = has_met || meets(segment_at(word), path);
    }
    return has_met;
}

// A cursor in a bucket's list. Each entry is a distance from the bucket's centre and a wall, nearest first.
struct Walls {
    entry: u32,
    end: u32,
    within: f32,
}

// Every wall within `radius` of `at`, and some farther ones. `radius` is at most `setup.wall_range`.
fn walls_round(at: vec2f, radius: f32) -> Walls {
    let square = min(vec2u(max((at - setup.bucket_corner) / setup.bucket_side, vec2f())), setup.buckets - 1u);
    let centre = setup.bucket_corner + (vec2f(square) + 0.5) * setup.bucket_side;
    let bucket = setup.walls_at + square.y * setup.buckets.x + square.x;
    return Walls(setup.walls_at + atlas[bucket], setup.walls_at + atlas[bucket + 1u], radius + distance(at, centre) + SLACK);
}

fn has_wall(list: Walls) -> bool {
    return list.entry < list.end && atlas_number(list.entry) <= list.within;
}

fn wall_in(list: Walls) -> Segment {
    return segment_at(setup.walls_at + atlas[list.entry + 1u]);
}

// A radius round `at` within which there is no wall.
fn free_radius(at: vec2f) -> f32 {
    let list = walls_round(at, 0.0);
    if list.entry == list.end {
        return setup.wall_range;
    }
    return clamp(atlas_number(list.entry) - list.within, 0.0, setup.wall_range);
}

// The shortest vector from the wall to `at`, if that wall presses on somebody within `reach`. Else `FAR`.
fn facing(list: Walls, at: vec2f, reach: f32) -> vec2f {
    let wall = wall_in(list);
    let jutting = atlas_pair(setup.walls_at + atlas[list.entry + 1u] + 4u);
    let span = wall.end - wall.start;
    let offset = at - wall.start;
    let height = crossed(span, offset);
    let is_before = dot(offset, span) <= 0.0;
    let owns_corner = !is_zero(jutting) && dot(offset, jutting) >= 0.0 && (height > 0.0 || crossed(jutting, offset) > 0.0);
    let is_in_front = dot(at - wall.end, span) < 0.0 && height > 0.0;
    let shortest = select(leftward(span) * (height / dot(span, span)), offset, is_before);
    return select(vec2f(FAR), shortest, select(is_in_front, owns_corner, is_before) && length(shortest) <= reach);
}

// The number of pieces to cut a path into, so that one bucket's list covers each.
fn pieces_of(path: Segment) -> u32 {
    return u32(distance(path.start, path.end) / (2.0 * (setup.wall_range - SKIN - SLACK))) + 1u;
}

fn walls_along(path: Segment, piece: u32, pieces: u32) -> Walls {
    let span = (path.end - path.start) / f32(pieces);
    return walls_round(path.start + span * (f32(piece) + 0.5), 0.5 * length(span) + SKIN);
}

fn sees(start: vec2f, end: vec2f) -> bool {
    let path = Segment(start, end);
    if any(min(start, end) < setup.corner) || any(max(start, end) > setup.far_corner) {
        return false;
    }
    let pieces = pieces_of(path);
    var is_clear = true;
    for (var piece = 0u; piece < pieces && is_clear; piece++) {
        for (var list = walls_along(path, piece, pieces); is_clear && has_wall(list); list.entry += 2u) {
            is_clear = !meets(wall_in(list), path);
        }
    }
    return is_clear;
}

// The vector to the path's start from the nearest wall that it crosses or comes too near. Else `FAR`.
fn obstruction(path: Segment) -> vec2f {
    var nearest = vec3f(FAR);
    let pieces = pieces_of(path);
    for (var piece = 0u; piece < pieces; piece++) {
        for (var list = walls_along(path, piece, pieces); has_wall(list); list.entry += 2u) {
            let wall = wall_in(list);
            let offset = offset_to(wall, path.start);
            let away = length(offset);
            let gap = min(distance_to(wall, path.end), min(distance_to(path, wall.start), distance_to(path, wall.end)));
            if away < nearest.z && (meets(wall, path) || gap < min(away, SKIN)) {
                nearest = vec3f(offset, away);
            }
        }
    }
    return nearest.xy;
}

// The wall guard: returns where a step ends. The step slides along walls and never crosses one.
fn guarded(start: vec2f, wanted: vec2f) -> vec2f {
    if !is_finite(wanted) {
        return start;
    }
    if distance(start, wanted) < free_radius(start) - SKIN {
        return wanted;
    }
    var end = wanted;
    for (var slide = 0u; slide < SLIDES; slide++) {
        let offset = obstruction(Segment(start, end));
        if offset.x == FAR {
            return end;
        }
        let normal = unit(offset);
        end += normal * max(-dot(end - start, normal) - (length(offset) - 1.5 * SKIN), 0.0);
    }
    return start;
}

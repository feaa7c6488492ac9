// A step in continuous space. The model supplies `next_velocity`.

// The free gap ahead that somebody who has arrived needs to walk back to its place, as in the engine.
const RETURN_GAP = 0.6;

// What a person keeps between steps.
struct Memo {
    heading: vec2f,
    impatience: f32,
    veer: f32,
    stance: u32,
}

// The stances in giving way. The last two are codes that take the place of a veer.
const ORDINARY = 0u;
const BACKING = 0x800u;
const PRESSING = 0x801u;

fn heading_in(bits: u32) -> vec2f {
    let y = (f32(bits & 127u) - QUARTER - 1.0) / QUARTER;
    let x = select(1.0, -1.0, (bits & 128u) != 0u) * (1.0 - abs(y));
    return select(normalize(vec2f(x, y)), vec2f(), (bits & 255u) == 0u);
}

fn memo_in(bits: u32) -> Memo {
    let code = bits >> 20u;
    let stance = select(ORDINARY, code, code == BACKING || code == PRESSING);
    let veer = select(f32(i32(bits) >> 20u) / VEER_STEPS, 0.0, stance != ORDINARY);
    return Memo(heading_in(bits), rounded(f32((bits >> 8u) & 0xfffu) * (1.0 / IMPATIENCE_STEPS)), veer, stance);
}

fn bits_of(kept: Memo) -> u32 {
    let share = kept.heading.y / max(abs(kept.heading.x) + abs(kept.heading.y), 1e-12);
    let code = u32(round(share * QUARTER + QUARTER + 1.0)) | (u32(kept.heading.x < 0.0) << 7u);
    let veer = i32(round(kept.veer * VEER_STEPS - 0.49 * sign(kept.veer)));
    return select(code, 0u, is_zero(kept.heading)) | (u32(round(kept.impatience * IMPATIENCE_STEPS)) << 8u) | (select(kept.stance, u32(veer), kept.stance == ORDINARY) << 20u);
}

fn arrow_vector(arrow: u32) -> vec2f {
    return vec2f(f32(extractBits(i32(arrow), 8u, 8u)), f32(extractBits(i32(arrow & ~1u), 0u, 8u)));
}

fn offset_to_goal(who: Person) -> vec2f {
    let ends = record_pair(route_of(who.course) + ROUTE_ENDS);
    var shortest = vec2f(1e18, 0.0);
    for (var end = ends.x; end < ends.y; end += END_WORDS) {
        let offset = offset_from(load_records[end + END_REGION], who.position);
        shortest = select(shortest, offset, dot(offset, offset) < dot(shortest, shortest));
    }
    return shortest;
}

// `FAR` if there is no way. Where an arrow could fail, the way leads from centre to centre.
fn way_from(who: Person, cell: vec2u) -> vec2f {
    let own = looked_up(table_of(who.course), cell_at(who.position));
    if own != NO_ARROW && (own & 1u) == 0u {
        return normalize(arrow_vector(own));
    }
    let arrow = looked_up(table_of(who.course), cell);
    if arrow == NO_ARROW {
        return vec2f(FAR);
    }
    let vector = arrow_vector(arrow);
    let side = select(vec2f(0.0, sign(vector.y)), vec2f(sign(vector.x), 0.0), abs(vector.x) >= abs(vector.y));
    var onward = centre_of(vec2u(vec2i(cell) + vec2i(side))) - who.position;
    if arrow == GOAL_ARROW {
        onward = offset_to_goal(who);
    }
    let is_clear = is_zero(onward) || sees(who.position, who.position + onward * 0.99);
    return unit(select(centre_of(cell) - who.position, onward, is_clear));
}

// Whether somebody stands between one who has arrived and its place.
fn is_way_back_taken(who: Person) -> bool {
    let those = near(who.position);
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        let offset = other.position - who.position;
        if dot(offset, who.heading) > 0.0 && length(offset) < who.radius + other.radius + RETURN_GAP && is_felt(who, other, 0.0) {
            return true;
        }
    }
    return false;
}

fn find_heading(who: ptr<function, Person>, cell: vec2u) {
    let status = status_of(*who);
    if table_of((*who).course) == NONE {
        (*who).heading = select(vec2f(), direction_of(*who), status == WALKING);
    } else if status != DELAYED && status != QUEUING && status != IMMOBILISED {
        let way = way_from(*who, cell);
        (*who).heading = select(way, vec2f(), way.x == FAR);
        set_status(who, select(select(WALKING, NO_ROUTE, way.x == FAR), ARRIVED, status == ARRIVED));
        if status == ARRIVED && is_way_back_taken(*who) {
            (*who).heading = vec2f();
        }
    }
}

// The heading, turned to where the layers' product rises fastest.
fn steered(who: Person) -> vec2f {
    if status_of(who) != WALKING {
        return who.heading;
    }
    var scores: array<f32, 9>;
    var in_sight = 0u;
    var best = 0.0;
    for (var index = 0u; index < 9u; index++) {
        let offset = vec2f(spot_offset(index));
        let spot = Spot(who, who.position + offset * SPACING, offset * SPACING);
        if index != OWN && !sees(who.position, spot.position) {
            continue;
        }
        let cell = cell_for(spot.position);
        var score = hosts_layers(spot);
        for (var layer = setup.layers.x; layer < setup.layers.y; layer += LAYER_WORDS) {
            score *= ground_value(layer, cell);
        }
        scores[index] = score;
        in_sight |= 1u << index;
        best = max(best, score);
    }
    // A device may take anything under the least normal number for 0, which has no logarithm.
    let least = max(best * LEAST_RATIO, 0x1p-126f);
    let own = log2(max(scores[OWN], least));
    var slope = vec2f();
    for (var index = 0u; index < 9u; index++) {
        if ((in_sight >> index) & 1u) != 0u {
            slope += vec2f(spot_offset(index)) * (log2(max(scores[index], least)) - own);
        }
    }
    return select(unit(who.heading * ROUTE_DOUBLINGS + slope / 6.0), who.heading, is_zero(slope));
}

// Whether a step from clear ground ends in a cell where somebody may be trapped.
fn enters_trap(start: vec2f, end: vec2f) -> bool {
    for (var trap = setup.traps.x; trap < setup.traps.y; trap++) {
        if looked_up(load_records[trap], cell_at(end)) > looked_up(load_records[trap], cell_at(start)) {
            return true;
        }
    }
    return false;
}

// Whether a body is rigid and next to a wall.
fn is_parked(who: Person) -> bool {
    if who.radius < RIGID_RADIUS {
        return false;
    }
    let reach = who.radius + PARKED_GAP;
    for (var list = walls_round(who.position, reach); has_wall(list); list.entry += 2u) {
        if facing(list, who.position, reach).x != FAR {
            return true;
        }
    }
    return false;
}

// Whether `other` is somebody else, within reach and in sight. No wall is within `free`.
fn is_felt(who: Person, other: Person, free: f32) -> bool {
    let away = distance(who.position, other.position);
    return other.row != who.row && away <= setup.reach && (away < free || sees(who.position, other.position));
}

// A random unit vector away from another at the person's own point, who gets the opposite one. Else zero.
fn parting_way(who: Person, other: Person) -> vec2f {
    if other.row == who.row || distance(who.position, other.position) >= SAME_POINT {
        return vec2f();
    }
    let is_first = is_below(number_of(who), number_of(other));
    let first = select(number_of(other), number_of(who), is_first);
    let second = select(number_of(who), number_of(other), is_first);
    return drawn_direction(keyed(keyed(setup.first_stream, first), second)) * select(-1.0, 1.0, is_first);
}

// The person's own stream for the present spell of being stuck.
fn whims_of(who: Person) -> vec2u {
    return keyed(keyed(setup.second_stream, number_of(who)), now.spell);
}

// The record of the first place that a person has reached from `start`, or `NONE`.
fn end_reached(who: Person, start: vec2f) -> u32 {
    let ends = ends_of(who);
    let path = Segment(start, who.position);
    for (var end = ends.x; end < ends.y; end += END_WORDS) {
        if is_near_end(end, path) {
            let offset = offset_from(load_records[end + END_REGION], path.end);
            let touches = length(offset) <= record_number(end + END_TOUCH)
                && looked_up(load_records[end + END_TABLE], cell_at(path.end)) != 0u
                && sees(path.end, path.end + offset + unit(offset) * 0.002);
            if touches || region_meets(load_records[end + END_REGION], path) {
                return end;
            }
        }
    }
    return NONE;
}

@compute @workgroup_size(GROUP)
fn walk(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if !has_part(row) {
        return;
    }
    var who = person_in(row);
    let start = who.position;
    var end = NONE;
    if row < state.count {
        let cell = cell_for(start);
        wake_if_due(&who, cell);
        find_heading(&who, cell);
        let own_speed = who.speed;
        who.speed *= pace_on(cell, who.heading);
        if IS_STEERED {
            who.heading = steered(who);
        }
        var velocity = next_velocity(&who, cell);
        if IS_STEERED && enters_trap(start, start + velocity * now.dt) {
            velocity = vec2f();
        }
        who.speed = own_speed;
        make_move(&who, start + velocity * now.dt, velocity);
        end = end_reached(who, start);
    }
    finish(who, start, end);
}

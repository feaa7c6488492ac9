// The social force model. It follows `crowd-fields`' plain form, which has the equations.

struct Load {
    push: vec2f,
    drag: vec2f,
    damping: f32,
}

fn growth_at(overlap: f32) -> f32 {
    return exp(clamp(overlap / model.repulsion_range, -80.0, EXPONENT_LIMIT));
}

fn share_between(impatience: f32, start: f32, end: f32) -> f32 {
    return saturate((impatience - start) / (end - start));
}

fn are_opposing(own: vec2f, theirs: vec2f) -> bool {
    return is_zero(own) != is_zero(theirs) || dot(own, theirs) < ONCOMING_COSINE;
}

fn stands_rigidly(who: Person) -> bool {
    return who.radius >= RIGID_RADIUS && is_zero(heading_in(who.memo));
}

fn squeezed_radius(who: Person, impatience: f32) -> f32 {
    return who.radius * (1.0 - SQUEEZE_SHARE * select(share_between(impatience, SQUEEZE_START, SQUEEZE_END), 0.0, stands_rigidly(who)));
}

// A person's memo after it has looked round for opposing neighbours.
fn updated_memo(who: Person, speed: f32) -> u32 {
    let those = near(who.position);
    var is_near_opposing = false;
    var greatest = 0.0;
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        let gap = distance(who.position, other.position) - who.radius - other.radius;
        if gap < BLOCKING_GAP && are_opposing(who.heading, heading_in(other.memo)) && is_felt(who, other, 0.0) {
            is_near_opposing = true;
            greatest = max(greatest, memo_in(other.memo).impatience);
        }
    }
    let stands = is_zero(who.heading);
    let is_held_up = is_near_opposing && (stands || dot(who.velocity, who.heading) < STUCK_SPEED_SHARE * speed);
    let own = memo_in(who.memo).impatience;
    let change = IMPATIENCE_UPDATE_STEPS * now.dt * model.impatience_rate;
    let impatience = select(own - change, select(max(greatest, own + change), greatest, stands), is_held_up);
    return bits_of(Memo(who.heading, saturate(impatience), 0.0, ORDINARY));
}

fn add_person(load: ptr<function, Load>, who: Person, other: Person) {
    let offset = other.position - who.position;
    let relative = other.velocity - who.velocity;
    let away = length(offset);
    let normal = -offset / away;
    var overlap = who.radius + other.radius - away;
    var social_share = 1.0;
    let memo = memo_in(who.memo);
    if memo.impatience > FADE_START && are_opposing(memo.heading, heading_in(other.memo)) {
        let theirs = memo_in(other.memo);
        let impatience = min(memo.impatience, theirs.impatience);
        var touching = squeezed_radius(who, impatience) + squeezed_radius(other, impatience);
        let are_rigid = min(who.radius, other.radius) >= RIGID_RADIUS;
        let both_walk = !is_zero(memo.heading) && !is_zero(theirs.heading);
        if are_rigid && both_walk && (memo.stance == PRESSING || theirs.stance == PRESSING) {
            touching *= 1.0 - share_between(impatience, SQUEEZE_START, SQUEEZE_END);
        }
        overlap = touching - away;
        social_share -= share_between(impatience, FADE_START, FADE_END);
    }
    let contact = max(overlap, 0.0);

    let growth = growth_at(overlap);
    let anisotropy = (1.0 - model.rear_weight) * 0.5 * (1.0 + dot(normal, who.heading)) * min(growth, ANISOTROPY_LIMIT);
    var pushed = normal * (model.repulsion * social_share * (growth - anisotropy) + model.stiffness * contact);
    var dragged = leftward(normal) * (model.friction * contact * crossed(normal, relative));
    if stands_rigidly(who) {
        let theirs = heading_in(other.memo);
        pushed -= theirs * dot(pushed, theirs);
        dragged -= theirs * dot(dragged, theirs);
    }
    (*load).push += pushed;
    (*load).drag += dragged;
    (*load).damping += model.friction * contact;

    if dot(offset, who.heading) > model.view_cosine * away {
        let closing = max(-dot(relative, who.heading), 0.0);
        let nearness = max(1.0 - away / model.view_distance, 0.0);
        let side = select(-1.0, 1.0, crossed(who.heading, offset) + KEEP_RIGHT_OFFSET >= 0.0);
        (*load).push -= leftward(who.heading) * (model.steering * closing * nearness * side);
    }
}

fn load_of_people(who: Person) -> Load {
    let those = near(who.position);
    let free = free_radius(who.position);
    let holds_ground = stands_rigidly(who) && is_parked(who);
    var load = Load();
    var shares_point = false;
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        if is_felt(who, other, free) {
            if distance(who.position, other.position) < SAME_POINT {
                shares_point = true;
            } else if !holds_ground || is_zero(heading_in(other.memo)) {
                add_person(&load, who, other);
            }
        }
    }
    for (var index = 0u; shares_point && index < those.count; index++) {
        let other = neighbour(those, index);
        let overlap = who.radius + other.radius;
        load.push += parting_way(who, other) * (model.repulsion * growth_at(overlap) + model.stiffness * overlap);
    }
    return load;
}

// An entry of the collision field is its wave, above the ways that it points away from.
fn collision_force(cell: vec2u) -> vec2f {
    if setup.collision_at == NONE {
        return vec2f();
    }
    let entry = looked_up(setup.collision_at, cell);
    return -unit(resultant(entry & 0xffu)) * (setup.greatest_force * exp(setup.decay * f32(entry >> 8u)));
}

fn add_walls(load: ptr<function, Load>, who: Person, cell: vec2u, drive: f32) {
    var repelled = collision_force(cell) * model.collision_weight;
    var pressed = vec2f();
    let radius = squeezed_radius(who, memo_in(who.memo).impatience);
    let reach = radius + model.cut_off;
    for (var list = walls_round(who.position, reach); has_wall(list); list.entry += 2u) {
        let offset = facing(list, who.position, reach);
        if offset.x != FAR {
            let normal = unit(offset);
            let overlap = radius - length(offset);
            let damping = model.friction * max(overlap, 0.0);
            repelled += normal * (model.repulsion * growth_at(overlap));
            pressed += normal * (model.stiffness * max(overlap, 0.0));
            (*load).drag -= leftward(normal) * (damping * dot(who.velocity, leftward(normal)));
            (*load).damping += damping;
        }
    }
    if model.walls_hold_back == 0.0 {
        repelled -= who.heading * min(dot(repelled, who.heading), 0.0);
        repelled = capped(repelled, WALL_PUSH_SHARE * drive + length((*load).push));
    }
    (*load).push += repelled + pressed;
}

fn next_velocity(person: ptr<function, Person>, cell: vec2u) -> vec2f {
    var who = *person;
    let speed = who.speed * model.navigation_weight;
    let is_update_due = model.impatience_rate > 0.0 && now.step_number.x % u32(IMPATIENCE_UPDATE_STEPS) == 0u;
    let was_backing = memo_in(who.memo).stance == BACKING;
    var giving_way = GivingWay();
    if is_update_due || was_backing {
        giving_way = giving_way_of(who, IMPATIENCE_UPDATE_STEPS * now.dt);
    }
    if giving_way.memo.stance != ORDINARY && is_update_due {
        (*person).memo = bits_of(giving_way.memo);
    } else if is_update_due {
        (*person).memo = updated_memo(who, speed);
    }
    if was_backing && giving_way.memo.stance == BACKING {
        let way = giving_way.memo.heading;
        who.heading = select(vec2f(), way, giving_way.speed > max(dot(who.velocity, way), 0.0));
    }
    let urge = model.mass / model.relaxation_time;
    var load = load_of_people(who);
    add_walls(&load, who, cell, urge * speed);
    if is_zero(who.heading) {
        load.push *= max(1.0 - model.footing / max(length(load.push), 1e-12), 0.0);
    }
    load.push += hosts_forces(who);
    if speed >= 1e-6 {
        let slowness = 1.0 - dot(who.velocity, who.heading) / (STUCK_SPEED_SHARE * speed);
        let hindrance = -2.0 * dot(load.push, who.heading) / (urge * speed) - 1.0;
        if slowness > 0.0 && hindrance > 0.0 {
            load.push += drawn_direction(whims_of(who)) * (model.fidget * min(slowness, 1.0) * min(hindrance, 1.0));
        }
    }
    let drive = (who.heading * speed - who.velocity) * urge;
    let drag = load.drag * (model.mass / max(2.0 * now.dt * load.damping, model.mass));
    return capped(who.velocity + (drive + load.push + drag) * (now.dt / model.mass), max(SPEED_LIMIT_FACTOR * speed, PUSHED_SPEED));
}

// Giving way to a rigid body. It follows `crowd-fields`' module of this name, which has the rules.

struct GivingWay {
    // The memo that the person walks by, and keeps. Its stance is `ORDINARY` if it does not give way.
    memo: Memo,
    // The most that the person walks at.
    speed: f32,
}

// What those who have the right of way ask of a person. `way` is zero if they ask nothing.
struct Demand {
    way: vec2f,
    speed: f32,
    cornering_rate: f32,
}

// Whether the walls to the two sides of `way` are too close together for the two to pass each other.
fn lacks_room(rigid: Person, who: Person, way: vec2f) -> bool {
    let needed = 2.0 * (rigid.radius + select(PASSING_SHARE, 1.0, who.radius >= RIGID_RADIUS) * who.radius);
    let half_way = (who.position - rigid.position) * 0.5;
    let middle = rigid.position + half_way;
    let is_in_line = 2.0 * abs(crossed(way, half_way)) < rigid.radius + who.radius;
    let behind = rigid.radius + select(0.0, CLEARING_DISTANCE, is_in_line);
    var nearest = array(vec2f(FAR), vec2f(FAR));
    for (var list = walls_round(middle, WALL_SEARCH_RADIUS); has_wall(list); list.entry += 2u) {
        let offset = facing(list, middle, WALL_SEARCH_RADIUS);
        if offset.x != FAR {
            let side = u32(crossed(way, offset) > 0.0);
            let along = -dot(offset, way);
            let is_between = along >= -dot(half_way, way) - behind && along < dot(half_way, way) + who.radius;
            if is_between && (nearest[side].x == FAR || length(offset) < length(nearest[side])) {
                nearest[side] = offset;
            }
        }
    }
    return nearest[0].x != FAR && nearest[1].x != FAR && distance(nearest[0], nearest[1]) < needed;
}

// Whether `other` comes at the person, and cannot be passed or is backing.
fn has_right_of_way(other: Person, who: Person) -> bool {
    let theirs = memo_in(other.memo);
    let offset = who.position - other.position;
    let way = unit(theirs.heading - who.heading);
    if dot(who.heading, theirs.heading) >= HEAD_ON_COSINE || dot(who.heading, offset) >= 0.0 || dot(way, offset) <= LEAST_LEAD {
        return false;
    }
    if theirs.stance == BACKING {
        return abs(crossed(way, offset)) < who.radius + other.radius;
    }
    let outranks = who.radius < RIGID_RADIUS || is_below(number_of(other), number_of(who));
    return other.radius >= RIGID_RADIUS && other.speed > 0.0 && outranks && lacks_room(other, who, way);
}

// `way`, turned to the side of a rigid body's line on which a person at `offset` from it is.
fn stepping_aside(way: vec2f, offset: vec2f) -> vec2f {
    return unit(way + leftward(way) * (SIDESTEP * clamp(crossed(way, offset) / SIDESTEP_OFFSET, -1.0, 1.0)));
}

fn demand_on(who: Person) -> Demand {
    let those = near(who.position);
    let none = Demand(vec2f(), -FAR, -FORGETTING_RATE);
    var demand = none;
    var is_backed_for = false;
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        let theirs = memo_in(other.memo);
        let is_backing = theirs.stance == BACKING;
        let offset = who.position - other.position;
        let gap = length(offset) - who.radius - other.radius;
        if gap >= NOTICE_GAP || !(is_backing || other.radius >= RIGID_RADIUS) || !is_felt(who, other, 0.0) {
            continue;
        }
        is_backed_for = is_backed_for || (is_backing && dot(who.heading, theirs.heading) > -HEAD_ON_COSINE);
        if !has_right_of_way(other, who) {
            continue;
        }
        let along = unit(theirs.heading - who.heading);
        let way = select(stepping_aside(along, offset), along, is_backing);
        let speed = dot(other.velocity, way) + (BACKING_GAP - gap) / BACKING_TIME;
        demand.way = select(demand.way, way, speed > demand.speed);
        demand.speed = max(demand.speed, speed);
        let least_speed = STALLED_SPEED_SHARE * other.speed;
        let cannot_back = gap < BACKING_GAP && dot(who.velocity, way) < least_speed;
        if cannot_back || dot(other.velocity, theirs.heading) < least_speed {
            demand.cornering_rate = max(demand.cornering_rate, select(1.0, RELAYED_RATE, is_backing));
        }
    }
    if is_backed_for && demand.way.x < 0.0 && who.radius < RIGID_RADIUS {
        return none;
    }
    return demand;
}

// `elapsed` is the time since the person's memo was made.
fn giving_way_of(who: Person, elapsed: f32) -> GivingWay {
    if setup.largest_radius < RIGID_RADIUS || is_zero(who.heading) {
        return GivingWay(Memo(), who.speed);
    }
    let last = memo_in(who.memo);
    let so_far = select(last.impatience, 0.0, last.stance == ORDINARY);
    let demand = demand_on(who);
    let change = max(abs(demand.cornering_rate) * elapsed / CORNERING_TIME, 1.0 / IMPATIENCE_STEPS);
    let turning = select(0.0, TURNING_IMPATIENCE, !is_zero(demand.way) && last.stance != BACKING);
    let impatience = saturate(so_far + turning + change * sign(demand.cornering_rate));
    if is_zero(demand.way) {
        return GivingWay(Memo(who.heading, impatience, 0.0, select(ORDINARY, PRESSING, impatience > 0.0)), who.speed);
    }
    if so_far > select(CORNERED_IMPATIENCE, STILL_CORNERED_IMPATIENCE, last.stance == PRESSING) {
        return GivingWay(Memo(who.heading, 1.0, 0.0, PRESSING), who.speed);
    }
    return GivingWay(Memo(demand.way, impatience, 0.0, BACKING), clamp(demand.speed, 0.0, who.speed));
}

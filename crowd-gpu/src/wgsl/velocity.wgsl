// The velocity model. It follows `crowd-fields`' plain form, which has the rules.

// The drift that a host's force gives, in m/s for each newton: that of 80 kg which relax in 0.5 s.
const DRIFT_PER_NEWTON = 0.5 / 80.0;

fn in_frame(who: Person, vector: vec2f) -> vec2f {
    return vec2f(dot(who.heading, vector), crossed(who.heading, vector));
}

// A number for each way: straight on, and the four to each side.
struct Ways {
    straight: f32,
    right: vec4f,
    left: vec4f,
}

// The part of `vector`, in the person's frame, along each way.
fn along_ways(vector: vec2f) -> Ways {
    return Ways(vector.x, COSINES * vector.x - SINES * vector.y, COSINES * vector.x + SINES * vector.y);
}

// The lesser of `least` and `base` − `factor` × `parts`.
fn lowered(least: Ways, base: f32, factor: f32, parts: Ways) -> Ways {
    return Ways(
        min(least.straight, base - factor * parts.straight),
        min(least.right, base - factor * parts.right),
        min(least.left, base - factor * parts.left),
    );
}

const ALL_FREE = Ways(1.0, vec4f(1.0), vec4f(1.0));

struct Outlook {
    freedoms: Ways,
    evasion: f32,
    fastest: f32,
}

fn outlook_of(who: Person, those: Near, free: f32) -> Outlook {
    var freedoms = ALL_FREE;
    var oncoming = 0.0;
    var slower = 0.0;
    var opposition = 0.0;
    var weighted_count = 0.0;
    var flow = 0.0;
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        let offset = in_frame(who, other.position - who.position);
        let away = distance(other.position, who.position);
        if offset.x <= 0.0 || away < SAME_POINT || !is_felt(who, other, free) {
            continue;
        }
        let velocity = in_frame(who, other.velocity);
        let contact = who.radius + other.radius;
        let agreement = dot(who.heading, heading_in(other.memo));
        let alignment = max(agreement, 0.0);
        let opposed = max(-agreement, 0.0);

        let closing = max(who.speed - velocity.x, 0.0);
        let gap = max(away - contact, 0.0);
        let bias = vec2f(0.0, model.keep_right * opposed + TIE_BREAK_OFFSET);
        let predicted = offset + velocity * min(gap / (closing + 0.01), ANTICIPATION_TIME) + bias;
        let nearness = max(1.0 - gap / AVOIDANCE_GAP, 0.0);
        let lag = min(closing / who.speed, 1.0);
        let urgency = min(lag * nearness * (1.0 + (ALIGNED_WEIGHT - 1.0) * alignment + (ONCOMING_WEIGHT - 1.0) * opposed), 1.0);
        let factor = 2.0 * urgency * length(predicted) / (BLOCKED_WIDTH * contact * BLOCKED_WIDTH * contact);
        freedoms = lowered(freedoms, 1.0 - urgency + factor * length(predicted), factor, along_ways(predicted));

        let aside = nearness * clamp(predicted.y / EVASION_OFFSET, -1.0, 1.0);
        oncoming += opposed * aside;
        slower += alignment * lag * aside;
        opposition += opposed * nearness;
        let across = max(1.0 - offset.y * offset.y / (STRIP_HALF_WIDTH * STRIP_HALF_WIDTH), 0.0);
        let share = alignment * across * min(offset.x / STRIP_FADE_DEPTH, 1.0) * saturate(2.0 - 2.0 * away / VIEW_DISTANCE);
        weighted_count += share;
        flow += share * velocity.x;
    }
    let limit = max(model.crowd_speed / (weighted_count * weighted_count / (STRIP_AREA * STRIP_AREA) + 0.01), LEAST_CROWD_SPEED);
    let evasion = oncoming + OVERTAKING_SHARE * slower * (1.0 - min(LANE_KEEPING_GAIN * opposition, LANE_KEEPING_LIMIT));
    return Outlook(freedoms, evasion, limit + SPEED_MATCHING * max(flow / (weighted_count + 1e-6) - limit, 0.0));
}

// The sine of the best way's angle from the heading. `radius` is that of the squeezed body.
fn best_way(who: Person, memo: Memo, outlook: Outlook, radius: f32) -> f32 {
    var clear = ALL_FREE;
    for (var list = walls_round(who.position, radius + WALL_GAP); has_wall(list); list.entry += 2u) {
        let offset = facing(list, who.position, radius + WALL_GAP);
        if offset.x != FAR {
            let towards = in_frame(who, -unit(offset));
            let spare = max(towards.x, 0.0) + max(length(offset) - radius, 0.0) / WALL_LOOK_AHEAD;
            clear = lowered(clear, 1.0 + 2.0 * spare, 2.0, along_ways(towards));
        }
    }
    var lean = SIDE_PERSISTENCE * memo.veer - clamp(EVASION_GAIN * outlook.evasion, -EVASION_LIMIT, EVASION_LIMIT);
    if memo.impatience > RANDOM_BIAS_IMPATIENCE {
        lean += RANDOM_BIAS_LIMIT * (2.0 * as_share(drawn(whims_of(who), 1u)) - 1.0);
    }
    let pace = saturate(dot(who.velocity, who.heading) / max(who.speed, LEAST_SPEED));
    let kept_share = 1.0 - (TURN_COST_AT_REST + (TURN_COST_AT_SPEED - TURN_COST_AT_REST) * pace) * (1.0 - COSINES);
    let freedoms = outlook.freedoms;
    let right = (max(freedoms.right, vec4f()) + LEAST_FREEDOM) * max(clear.right, vec4f()) * kept_share * (1.0 - lean * SINES);
    let left = (max(freedoms.left, vec4f()) + LEAST_FREEDOM) * max(clear.left, vec4f()) * kept_share * (1.0 + lean * SINES);
    var best = vec2f((max(freedoms.straight, 0.0) + LEAST_FREEDOM) * max(clear.straight, 0.0), 0.0);
    for (var way = 0u; way < 4u; way++) {
        best = select(best, vec2f(right[way], -SINES[way]), right[way] > best.x);
        best = select(best, vec2f(left[way], SINES[way]), left[way] > best.x);
    }
    return best.y;
}

// What the others make of a person's walk along one way.
struct Spacing {
    allowed: f32,
    push: vec2f,
    is_near_opposing: bool,
    is_by_rigid: bool,
}

fn keep_from(spacing: ptr<function, Spacing>, who: Person, memo: Memo, other: Person, way: vec2f) {
    let offset = other.position - who.position;
    let away = length(offset);
    let theirs = heading_in(other.memo);
    let walks = !is_zero(who.heading);
    let is_opposing = walks && (is_zero(theirs) || dot(memo.heading, theirs) < ONCOMING_COSINE);
    let is_aligned = walks && !is_opposing;
    let leads = is_aligned && dot(offset, memo.heading + theirs) < 0.0;
    let tolerated = select(STANDING_SQUEEZE_SHARE, 0.0, is_aligned || is_zero(theirs));
    let touching = who.radius + other.radius;
    let contact = touching * (1.0 - model.squeeze * select(tolerated, memo.impatience, is_opposing));
    let gap = away - contact;
    let aside = crossed(way, offset);

    let terms = select(vec2f(model.time_gap, model.passing_speed), vec2f(OPPOSING_TIME_GAP, OPPOSING_PASSING_SPEED), is_opposing);
    let in_line = max(gap / terms.x, model.creep * min(1.0 + gap / CREEP_DEPTH, 1.0));
    let stagger = aside * aside / (contact * contact);
    let relief = stagger * (terms.y * stagger + model.staggering * max(dot(other.velocity, way), 0.0));
    let limit = max(in_line + relief + select(0.0, RIGHT_OF_WAY_SPEED, leads), 0.0);
    (*spacing).allowed = min((*spacing).allowed, select(FAR, limit, dot(way, offset) > 0.0));

    let squeezed = select(0.0, SQUEEZE_PARTING_SHARE * min(away - touching, 0.0), is_opposing);
    let parting = PARTING_RATE * (squeezed + min(gap, 0.0) * select(1.0, LEADER_PARTING_SHARE, leads));
    let lateral_drift = select(0.0, LATERAL_DRIFT_SPEED * saturate(1.0 - gap / LATERAL_DRIFT_GAP), is_aligned);
    let resisted = select(select(STANDING_RESISTANCE, 1.0, who.radius >= RIGID_RADIUS) * dot(offset, theirs), 0.0, walks);
    (*spacing).push += ((offset - theirs * resisted) * parting - leftward(way) * (lateral_drift * aside)) / away;
    (*spacing).is_near_opposing = (*spacing).is_near_opposing || (is_opposing && away - touching < HELD_UP_GAP);
    (*spacing).is_by_rigid = (*spacing).is_by_rigid || (walks && other.radius >= RIGID_RADIUS);
}

fn spacing_of(who: Person, memo: Memo, those: Near, free: f32, way: vec2f) -> Spacing {
    var spacing = Spacing(who.speed, vec2f(), false, false);
    let holds_ground = is_zero(who.heading) && is_parked(who);
    var shares_point = false;
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        if is_felt(who, other, free) {
            if distance(who.position, other.position) < SAME_POINT {
                shares_point = true;
            } else if !holds_ground || is_zero(heading_in(other.memo)) {
                keep_from(&spacing, who, memo, other, way);
            }
        }
    }
    for (var index = 0u; shares_point && index < those.count; index++) {
        let other = neighbour(those, index);
        spacing.push += parting_way(who, other) * (PARTING_RATE * (who.radius + other.radius));
    }
    return spacing;
}

// `wanted`, drifting from the walls and never into them.
fn along_walls(who: Person, memo: Memo, radius: f32, wanted: vec2f, speed: f32) -> vec2f {
    let margin = model.wall_margin * (1.0 - memo.impatience);
    var velocity = wanted;
    for (var is_stopping = 0u; is_stopping < 2u; is_stopping++) {
        for (var list = walls_round(who.position, radius + WALL_GAP); has_wall(list); list.entry += 2u) {
            let offset = facing(list, who.position, radius + WALL_GAP);
            if offset.x != FAR {
                let normal = unit(offset);
                let gap = length(offset) - radius;
                let drift = WALL_DRIFT * speed * crossed(who.heading, normal) * max(margin - gap, 0.0);
                let stop = max(-dot(velocity, normal) - gap / WALL_TIME, 0.0);
                velocity += select(leftward(who.heading) * drift, normal * stop, is_stopping == 1u);
            }
        }
    }
    return velocity;
}

// `wanted`, sliding along the rigid bodies that it must keep out of, or else slowed so as to enter none.
fn past_barriers(who: Person, memo: Memo, those: Near, wanted: vec2f, slides: bool) -> vec2f {
    var velocity = wanted;
    for (var index = 0u; index < those.count; index++) {
        let other = neighbour(those, index);
        let away = distance(who.position, other.position);
        let gap = away - who.radius - other.radius;
        let theirs = heading_in(other.memo);
        let is_barrier = is_zero(theirs) || (dot(memo.heading, theirs) >= ONCOMING_COSINE && who.radius < RIGID_RADIUS);
        if other.radius >= RIGID_RADIUS && gap < HELD_UP_GAP && is_barrier && away >= SAME_POINT && is_felt(who, other, 0.0) {
            let towards = (other.position - who.position) / away;
            let most = max(gap + model.squeeze * who.radius, 0.0) / WALL_TIME;
            let closing = dot(velocity, towards);
            let share = (most + LEAST_CLOSING) / max(closing, most + LEAST_CLOSING);
            velocity = select(velocity * share, velocity - towards * max(closing - most, 0.0), slides);
        }
    }
    return velocity;
}

fn next_velocity(person: ptr<function, Person>, cell: vec2u) -> vec2f {
    var who = *person;
    who.heading = select(who.heading, vec2f(), who.speed < LEAST_SPEED);
    let giving_way = giving_way_of(who, now.dt);
    var memo = memo_in(who.memo);
    if giving_way.memo.stance != ORDINARY {
        memo = giving_way.memo;
        who.heading = memo.heading;
    }
    let radius = who.radius * (1.0 - model.squeeze * memo.impatience);
    let those = near(who.position);
    let free = free_radius(who.position);

    let outlook = outlook_of(who, those, free);
    let veer = memo.veer + (best_way(who, memo, outlook, radius) - memo.veer) * min(now.dt / (TURNING_TIME + 0.5 * now.dt), 1.0);
    let cosine = sqrt(max(1.0 - veer * veer, 1e-4));
    let way = who.heading * cosine + leftward(who.heading) * veer;
    let spacing = spacing_of(who, memo, those, free, way);
    var speed = min(min(spacing.allowed, giving_way.speed), outlook.fastest / cosine);

    let is_held_up = !is_zero(who.heading)
        && (spacing.is_near_opposing || speed > UNHINDERED_SPEED_SHARE * who.speed)
        && dot(who.velocity, who.heading) < HELD_UP_SPEED_SHARE * who.speed;
    // The usual change lies just between two of the memo's steps, so it must round as on the CPU.
    let change = exact_quotient(select(-now.dt, now.dt, is_held_up), select(CALMING_TIME, model.patience, is_held_up));
    let impatience = rounded(saturate(memo.impatience + change));
    (*person).memo = select(bits_of(Memo(who.heading, impatience, veer, ORDINARY)), bits_of(memo), giving_way.memo.stance != ORDINARY);
    speed *= 1.0 + REVERSAL_SLOWDOWN * min(dot(who.heading, memo.heading), 0.0);
    var velocity = way * speed + spacing.push + hosts_forces(who) * DRIFT_PER_NEWTON;
    if spacing.is_by_rigid {
        velocity = past_barriers(who, memo, those, velocity, true);
    }
    velocity = along_walls(who, memo, radius, velocity, speed);
    if spacing.is_by_rigid {
        velocity = past_barriers(who, memo, those, velocity, false);
    }
    return capped(velocity, max(who.speed, PUSHED_SPEED));
}

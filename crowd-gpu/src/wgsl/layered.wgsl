// Layered movement in four passes: everybody marks its cell, chooses and claims a spot, hops, and
// clears its marks.

// What a person tries to do, as in `crowd-layers`. A stored intent has its spot in the bits above.
const STAY = 0u;
const GIVE_WAY = 1u;
const MID_STEP = 2u;
const RECENTRE = 3u;
const UNDECIDED = 4u;
const STEP = 5u;
const SWAP = 6u;
const INTENT_BITS = 3u;

const LEAST_NORMAL = 1.17549435e-38;

struct Decision {
    cell: u32,
    intent: u32,
    spot: u32,
}

fn decision_of(row: u32) -> Decision {
    let intent = scratch[scratch_at(DECISION_INTENT, row)];
    let cell = scratch[scratch_at(DECISION_CELL, row)];
    return Decision(cell, extractBits(intent, 0u, INTENT_BITS), intent >> INTENT_BITS);
}

fn set_intent(row: u32, intent: u32, spot: u32) {
    scratch[scratch_at(DECISION_INTENT, row)] = intent | (spot << INTENT_BITS);
}

// A person's own speed, or on a slope what is left of that in the direction of its last hop.
fn speed_on(who: Person, square: vec2u) -> f32 {
    if setup.hills_at == NONE && setup.inclines_at == NONE {
        return who.speed;
    }
    let size = max(exact_root(exact_dot(who.velocity, who.velocity)), 1e-12);
    let direction = vec2f(exact_quotient(who.velocity.x, size), exact_quotient(who.velocity.y, size));
    return rounded(who.speed * pace_on(square, direction));
}

// The distance in cells that a person has earned and not yet walked, after this step.
fn credit_of(who: Person, speed: f32) -> f32 {
    return rounded(bitcast<f32>(who.memo) + rounded(speed * now.dt_per_cell));
}

// Ranks the people on one cell. The walker with the lowest number ranks highest, and has the cell.
fn precedence(who: Person, intent: u32) -> u32 {
    return (u32(intent > GIVE_WAY) << 31u) | (0x7fffffffu - (who.number & 0x3fffffffu));
}

@compute @workgroup_size(GROUP)
fn mark(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if !has_part(row) {
        return;
    }
    var who = person_in(row);
    var square = cell_at(who.position);
    square = select(square, vec2u(), square.x == NONE);
    let is_on_centre = all(centre_of(square) == who.position);
    if !is_on_centre {
        let nearest = cell_for(who.position);
        square = select(nearest, square, nearest.x == NONE);
    }
    wake_if_due(&who, square);
    present[setup.capacity + row].w = who.course;

    var intent = select(STAY, GIVE_WAY, is_on_centre && !is_pinned(who));
    if status_of(who) == WALKING {
        let is_ready = credit_of(who, speed_on(who, square)) >= HOP_CREDIT;
        intent = select(MID_STEP, select(RECENTRE, UNDECIDED, is_on_centre), is_ready);
    }
    let cell = grid_cell(square);
    scratch[scratch_at(DECISION_CELL, row)] = cell;
    set_intent(row, intent, OWN);
    atomicMax(&grid_words[grid_at(OWNER, cell)], precedence(who, intent));
    // Whoever wanted to leave this cell in the last step has not left it empty.
    if grid_word(LEFT, cell) == now.step_number.x {
        atomicStore(&grid_words[grid_at(LEFT, cell)], 0u);
    }
}

@compute @workgroup_size(GROUP)
fn choose(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if !has_part(row) {
        return;
    }
    let who = person_in(row);
    let decision = decision_of(row);
    if grid_word(OWNER, decision.cell) != precedence(who, decision.intent) {
        set_intent(row, STAY, OWN);
        return;
    }
    if decision.intent == GIVE_WAY {
        claim(decision.cell, OWN);
    }
    if decision.intent != UNDECIDED {
        return;
    }
    let square = square_of(decision.cell);
    let occupied = occupied_round(decision.cell);
    let taken = nine_round_spot(occupied, OWN);
    let open = (looked_up(setup.reach_at, square) | (1u << OWN)) & unreserved_spots(decision.cell);
    let ties = keyed(setup.first_stream, now.step_number);
    let is_impatient = drawn_below(keyed(ties, ~vec2u(decision.cell, 0u)), u32(IMPATIENT_ONE_IN)) == 0u;

    // The first look is for the best free spot. Somebody who is held up then looks for a spot that
    // would be better than its own if nobody else were about.
    var spot = OWN;
    for (var look = 0u; look < 2u && spot == OWN; look++) {
        let offered = open & select(select(taken | (1u << OWN), NONE, is_impatient), ~taken, look == 0u);
        var scores = scores_of(who, square, offered, select(0u, occupied, look == 0u));
        var best = LEAST_NORMAL;
        for (var other = 0u; other < 9u; other++) {
            best = max(best, scores[other]);
        }
        var candidates = 0u;
        for (var other = 0u; other < 9u; other++) {
            candidates |= u32(select(scores[other] > scores[OWN], scores[other] >= best, look == 0u)) << other;
        }
        spot = drawn_spot(candidates, ties, decision.cell);
    }
    set_intent(row, select(select(STEP, SWAP, ((taken >> spot) & 1u) != 0u), STAY, spot == OWN), spot);
    if spot != OWN {
        claim(decision.cell, spot);
    }
}

// The spot that a person gets, or `NONE`. All who claim one cell make the same draw.
fn granted(decision: Decision) -> u32 {
    let wanted = beside(decision.cell, decision.spot);
    let claims = grid_word(CLAIMS, wanted);
    let winner = drawn_spot(claims & ~(1u << OWN), keyed(setup.second_stream, now.step_number), wanted);
    switch decision.intent {
        case STEP, SWAP: {
            // Somebody who gives way has claimed its own cell.
            let is_contest = decision.intent == STEP || (claims & (1u << OWN)) != 0u;
            let is_mutual = ((grid_word(CLAIMS, decision.cell) >> decision.spot) & 1u) != 0u;
            return select(NONE, decision.spot, select(is_mutual, winner == 8u - decision.spot, is_contest));
        }
        case GIVE_WAY: {
            return select(winner, NONE, winner == OWN);
        }
        case RECENTRE: {
            return OWN;
        }
        default: {
            return NONE;
        }
    }
}

// The record of the first place that a person has reached, or `NONE`. A place's table has a bit for
// each hop from a cell's centre that reaches it.
fn end_reached(who: Person, start: vec2f, square: vec2u, spot: u32) -> u32 {
    let ends = ends_of(who);
    let path = Segment(start, who.position);
    let ends_on_centre = all(who.position == centre_of(square_beside(square, spot)));
    let is_plain = ends_on_centre && all(start == centre_of(square));
    for (var end = ends.x; end < ends.y; end += END_WORDS) {
        if is_near_end(end, path) {
            let is_listed = ends_on_centre && ((looked_up(load_records[end + END_TABLE], square) >> spot) & 1u) != 0u;
            if is_listed || (!is_plain && region_meets(load_records[end + END_REGION], path)) {
                return end;
            }
        }
    }
    return NONE;
}

@compute @workgroup_size(GROUP)
fn hop(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if !has_part(row) {
        return;
    }
    var who = person_in(row);
    let start = who.position;
    let decision = decision_of(row);
    let square = square_of(decision.cell);
    let speed = speed_on(who, square);
    let spot = granted(decision);
    var credit = credit_of(who, speed);
    var wanted = start;
    var velocity = who.velocity;
    if spot != NONE {
        let cells = select(1.0, SQRT_2, spot % 2u == 0u && spot != OWN);
        wanted = centre_of(square_beside(square, spot));
        velocity = vec2f(spot_offset(spot)) * exact_quotient(speed, cells);
        credit = select(rounded(credit - cells), 0.0, decision.intent == GIVE_WAY);
    } else if decision.intent != MID_STEP {
        // Somebody who waits is ready for the next step, and saves up no more than that.
        velocity = vec2f();
        credit = min(credit, rounded(1.0 - rounded(speed * now.dt_per_cell)));
    }
    if decision.intent == STEP {
        atomicStore(&grid_words[grid_at(LEFT, decision.cell)], now.step_number.x + 1u);
    }
    who.memo = bitcast<u32>(credit);
    make_move(&who, wanted, velocity);
    finish(who, start, end_reached(who, start, square, select(spot, OWN, spot == NONE)));
}

@compute @workgroup_size(GROUP)
fn sweep(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if has_part(row) {
        let decision = decision_of(row);
        atomicStore(&grid_words[grid_at(OWNER, decision.cell)], 0u);
        atomicStore(&grid_words[grid_at(CLAIMS, beside(decision.cell, decision.spot))], 0u);
    }
}

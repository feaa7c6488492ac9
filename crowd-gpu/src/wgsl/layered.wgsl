// Layered movement: everybody marks its cell, chooses and claims a spot, hops, and sweeps up.

// A wish has its spot in the bits above these.
const STAY = 0u;
const GIVE_WAY = 1u;
const STRIDE = 2u;
const SETTLE = 3u;
const UNDECIDED = 4u;
const STEP = 5u;
const SWAP = 6u;
const WISH_BITS = 3u;

const LEAST_NORMAL = 1.17549435e-38;

struct Turn {
    cell: u32,
    wish: u32,
    spot: u32,
}

fn turn_of(row: u32) -> Turn {
    let wish = scratch[scratch_at(TURN_WISH, row)];
    return Turn(scratch[scratch_at(TURN_CELL, row)], extractBits(wish, 0u, WISH_BITS), wish >> WISH_BITS);
}

fn set_wish(row: u32, wish: u32, spot: u32) {
    scratch[scratch_at(TURN_WISH, row)] = wish | (spot << WISH_BITS);
}

// Its own speed, or on a slope what is left of that in the direction of its last hop.
fn speed_on(who: Person, square: vec2u) -> f32 {
    if setup.hills_at == NONE && setup.inclines_at == NONE {
        return who.speed;
    }
    let size = max(exact_root(exact_dot(who.velocity, who.velocity)), 1e-12);
    let direction = vec2f(exact_quotient(who.velocity.x, size), exact_quotient(who.velocity.y, size));
    return rounded(who.speed * pace_on(square, direction));
}

// The cells' worth of walking that it has in hand after the step.
fn credit_of(who: Person, speed: f32) -> f32 {
    return rounded(bitcast<f32>(who.memo) + rounded(speed * now.pace));
}

// Of several on one cell, the walker with the lowest number has it.
fn precedence(who: Person, wish: u32) -> u32 {
    return (u32(wish > GIVE_WAY) << 31u) | (0x7fffffffu - (who.number & 0x3fffffffu));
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

    var wish = select(STAY, GIVE_WAY, is_on_centre && !is_pinned(who));
    if status_of(who) == WALKING {
        wish = select(STRIDE, select(SETTLE, UNDECIDED, is_on_centre), credit_of(who, speed_on(who, square)) >= READY);
    }
    let cell = floor_cell(square);
    scratch[scratch_at(TURN_CELL, row)] = cell;
    set_wish(row, wish, OWN);
    atomicMax(&floor_words[floor_at(OWNER, cell)], precedence(who, wish));
    // Whoever wanted to leave it in the last step has not left it empty.
    if floor_word(LEFT, cell) == now.step_number.x {
        atomicStore(&floor_words[floor_at(LEFT, cell)], 0u);
    }
}

@compute @workgroup_size(GROUP)
fn choose(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if !has_part(row) {
        return;
    }
    let who = person_in(row);
    let turn = turn_of(row);
    if floor_word(OWNER, turn.cell) != precedence(who, turn.wish) {
        set_wish(row, STAY, OWN);
        return;
    }
    if turn.wish == GIVE_WAY {
        claim(turn.cell, OWN);
    }
    if turn.wish != UNDECIDED {
        return;
    }
    let square = square_of(turn.cell);
    let company = company_round(turn.cell);
    let taken = company_of(company, OWN);
    let open = (looked_up(setup.reach_at, square) | (1u << OWN)) & cool_spots(turn.cell);
    let ties = keyed(setup.first_stream, now.step_number);
    let is_impatient = drawn_below(keyed(ties, ~vec2u(turn.cell, 0u)), u32(PATIENCE)) == 0u;

    // First the best free spot. Who is held up then looks for one that would be better were it alone.
    var spot = OWN;
    for (var look = 0u; look < 2u && spot == OWN; look++) {
        let offered = open & select(select(taken | (1u << OWN), NONE, is_impatient), ~taken, look == 0u);
        var scores = scores_of(who, square, offered, select(0u, company, look == 0u));
        var best = LEAST_NORMAL;
        for (var other = 0u; other < 9u; other++) {
            best = max(best, scores[other]);
        }
        var enough = 0u;
        for (var other = 0u; other < 9u; other++) {
            enough |= u32(select(scores[other] > scores[OWN], scores[other] >= best, look == 0u)) << other;
        }
        spot = drawn_spot(enough, ties, turn.cell);
    }
    set_wish(row, select(select(STEP, SWAP, ((taken >> spot) & 1u) != 0u), STAY, spot == OWN), spot);
    if spot != OWN {
        claim(turn.cell, spot);
    }
}

// The spot that a person gets, or `NONE`. All who claim one cell make the same draw.
fn granted(turn: Turn) -> u32 {
    let wanted = beside(turn.cell, turn.spot);
    let claims = floor_word(CLAIMS, wanted);
    let winner = drawn_spot(claims & ~(1u << OWN), keyed(setup.second_stream, now.step_number), wanted);
    switch turn.wish {
        case STEP, SWAP: {
            // Somebody who gives way has claimed its own cell.
            let is_contest = turn.wish == STEP || (claims & (1u << OWN)) != 0u;
            let is_mutual = ((floor_word(CLAIMS, turn.cell) >> turn.spot) & 1u) != 0u;
            return select(NONE, turn.spot, select(is_mutual, winner == 8u - turn.spot, is_contest));
        }
        case GIVE_WAY: {
            return select(winner, NONE, winner == OWN);
        }
        case SETTLE: {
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
            let is_listed = ends_on_centre && ((looked_up(notes[end + END_TABLE], square) >> spot) & 1u) != 0u;
            if is_listed || (!is_plain && region_meets(notes[end + END_REGION], path)) {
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
    let turn = turn_of(row);
    let square = square_of(turn.cell);
    let speed = speed_on(who, square);
    let spot = granted(turn);
    var credit = credit_of(who, speed);
    var wanted = start;
    var velocity = who.velocity;
    if spot != NONE {
        let cells = select(1.0, SQRT_2, spot % 2u == 0u && spot != OWN);
        wanted = centre_of(square_beside(square, spot));
        velocity = vec2f(spot_offset(spot)) * exact_quotient(speed, cells);
        credit = select(rounded(credit - cells), 0.0, turn.wish == GIVE_WAY);
    } else if turn.wish != STRIDE {
        // Somebody who waits is ready for the next step, and saves up no more than that.
        velocity = vec2f();
        credit = min(credit, rounded(1.0 - rounded(speed * now.pace)));
    }
    if turn.wish == STEP {
        atomicStore(&floor_words[floor_at(LEFT, turn.cell)], now.step_number.x + 1u);
    }
    who.memo = bitcast<u32>(credit);
    make_move(&who, wanted, velocity);
    finish(who, start, end_reached(who, start, square, select(spot, OWN, spot == NONE)));
}

@compute @workgroup_size(GROUP)
fn sweep(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let row = row_for(id, groups);
    if has_part(row) {
        let turn = turn_of(row);
        atomicStore(&floor_words[floor_at(OWNER, turn.cell)], 0u);
        atomicStore(&floor_words[floor_at(CLAIMS, beside(turn.cell, turn.spot))], 0u);
    }
}

// Spawns newcomers into the rows after the last. Each must keep clear of those before it, so they
// enter one by one, and each lane tries one position for the newcomer.

var<workgroup> first_with_room: atomic<u32>;
// A value that lane 0 broadcasts to the workgroup.
var<workgroup> broadcast: u32;
// This step's newcomers: their positions and footprints.
var<workgroup> entrants: array<vec3f, ENTRIES_PER_STEP>;

fn footprint(radius: f32) -> f32 {
    return select(radius, setup.cellular_radius, IS_CELLULAR);
}

// Draws a position in a source. Each patch is the least bits that draw a later one, its corner and
// its size.
fn drawn_position(patches: u32, stream: vec2u, attempt: u32) -> vec2f {
    let bits = drawn(stream, 3u * attempt + 1u);
    var range = vec2u(0u, atlas[patches] - 1u);
    while range.x < range.y {
        let middle = (range.x + range.y) / 2u;
        let limit = vec2u(atlas[patches + 1u + 6u * middle], atlas[patches + 2u + 6u * middle]);
        range = select(vec2u(middle + 1u, range.y), vec2u(range.x, middle), is_below(bits, limit));
    }
    let word = patches + 3u + 6u * range.x;
    let shares = vec2f(as_share(drawn(stream, 3u * attempt + 2u)), as_share(drawn(stream, 3u * attempt + 3u)));
    let at = rounded_pair(atlas_pair(word) + rounded_pair(atlas_pair(word + 2u) * shares));
    return select(at, centre_of(cell_at(at)), IS_CELLULAR);
}

fn fits_ground(source: u32, at: vec2f, radius: f32) -> bool {
    let allowed = load_records[source + SOURCE_ALLOWED];
    var fits = allowed == NONE || looked_up(allowed, cell_at(at)) != 0u;
    if !IS_CELLULAR {
        fits = fits && region_holds(load_records[source + SOURCE_REGION], at);
        for (var list = walls_round(at, radius); fits && has_wall(list); list.entry += 2u) {
            fits = distance_to(wall_in(list), at) > radius - 1e-3;
        }
    }
    return fits;
}

// Whether a newcomer at `at` keeps clear of the people present, and of this step's earlier
// newcomers.
fn is_free(at: vec2f, radius: f32, spawned_now: u32) -> bool {
    let dt = select(now.dt, 0.0, IS_CELLULAR);
    let sight = radius + footprint(setup.largest_radius) + 5.0 * dt;
    let those = near(at);
    var is_clear = true;
    for (var index = 0u; is_clear && index < those.count; index++) {
        let other = neighbour(those, index);
        let is_in_the_way = distance(at, other.position + other.velocity * dt) < radius + footprint(other.radius);
        is_clear = !(is_in_the_way && distance(at, other.position) <= sight && sees(at, other.position));
    }
    for (var index = 0u; is_clear && index < spawned_now; index++) {
        is_clear = distance(at, entrants[index].xy) >= radius + entrants[index].z;
    }
    return is_clear;
}

fn spawn(newcomer: u32, at: vec2f, cell: vec2u, spawned_now: u32) {
    let record = setup.newcomers_at + NEWCOMER_WORDS * newcomer;
    let number = add_u64(setup.spawned, vec2u(state.entered + spawned_now + 1u, 0u));
    let delay = load_records[record + NEWCOMER_DELAY];
    var who = Person();
    who.position = at;
    who.radius = record_number(record + NEWCOMER_RADIUS);
    who.speed = record_number(record + NEWCOMER_SPEED);
    who.number = number.x;
    who.number_high = number.y;
    who.course = load_records[record + NEWCOMER_COURSE];
    who.ticket = setup.loaded + newcomer;
    who.wakes_at = now.index + u32(!IS_CELLULAR) + delay;
    set_status(&who, select(DELAYED, awake_status(who.course, cell), delay == 0u));

    let columns = columns_of(who);
    present[state.count + spawned_now] = columns[0];
    present[setup.capacity + state.count + spawned_now] = columns[1];
    present[2u * setup.capacity + state.count + spawned_now] = columns[2];
    entrants[spawned_now] = vec3f(at, footprint(who.radius));
    log_event(who, NONE, at);
    atomicOr(&state.halts, load_records[record + NEWCOMER_HALTS]);
}

@compute @workgroup_size(TRIES)
fn admit(@builtin(local_invocation_index) lane: u32) {
    var spawned_now = 0u;
    for (var index = 0u; index < setup.sources; index++) {
        let source = setup.sources_at + SOURCE_WORDS * index;
        if lane == 0u {
            broadcast = select(NONE, scratch[setup.taken_at + index], is_running());
            atomicStore(&first_with_room, NONE);
        }
        for (var taken = workgroupUniformLoad(&broadcast); taken < load_records[source + SOURCE_COUNT]; taken++) {
            let newcomer = load_records[source] + taken;
            let record = setup.newcomers_at + NEWCOMER_WORDS * newcomer;
            if spawned_now == ENTRIES_PER_STEP || load_records[record] > now.index {
                break;
            }
            let turn = add_u64(record_pair(source + SOURCE_ENTERED), vec2u(taken, 0u));
            let stream = keyed(keyed(record_pair(source + SOURCE_STREAM), turn), now.step_number);
            let at = drawn_position(load_records[source + SOURCE_PATCHES], stream, lane);
            let cell = cell_for(at);
            let radius = record_number(record + NEWCOMER_RADIUS);
            let needs_way = load_records[record + NEWCOMER_NEEDS_WAY] != 0u;
            let has_way = !needs_way || leads_on(load_records[record + NEWCOMER_COURSE], cell);
            let may_stand = cell.x != NONE && has_way && fits_ground(source, at, radius);
            if may_stand && is_free(at, footprint(radius), spawned_now) {
                atomicMin(&first_with_room, lane);
            }
            workgroupBarrier();
            if lane == 0u {
                broadcast = atomicExchange(&first_with_room, NONE);
            }
            let winner = workgroupUniformLoad(&broadcast);
            if winner == NONE {
                break;
            }
            if lane == winner {
                spawn(newcomer, at, cell, spawned_now);
                scratch[setup.taken_at + index] = taken + 1u;
            }
            workgroupBarrier();
            spawned_now++;
        }
    }
    if lane == 0u {
        state.spawned_now = spawned_now;
    }
    _ = was_cut_short();
}

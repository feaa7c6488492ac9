// Routes, delays and arrivals. `layout.rs` has the records' layouts.

const NO_ARROW = 0u;
const GOAL_ARROW = 1u;

// Where the record of a course's route is, or `NONE`.
fn route_of(course: u32) -> u32 {
    let index = course & NO_RECORD;
    return select(setup.routes_at + ROUTE_WORDS * index, NONE, index == NO_RECORD);
}

// A course's table of arrows, or on cells of distances. `NONE` if it has none.
fn table_of(course: u32) -> u32 {
    return select(load_records[route_of(course)], NONE, route_of(course) == NONE);
}

fn direction_of(who: Person) -> vec2f {
    let direction = bitcast<vec2f>(record_pair(setup.directions_at + 2u * who.ticket));
    return select(vec2f(), direction, (who.course & HAS_DIRECTION) != 0u);
}

fn leads_on(course: u32, cell: vec2u) -> bool {
    let table = table_of(course);
    return table == NONE || looked_up(table, cell) != select(NO_ARROW, NONE, IS_CELLULAR);
}

fn awake_status(course: u32, cell: vec2u) -> u32 {
    let status = extractBits(course, AWAKE_SHIFT, 4u);
    return select(status, NO_ROUTE, status == WALKING && !leads_on(course, cell));
}

fn wake_if_due(who: ptr<function, Person>, cell: vec2u) {
    if status_of(*who) == DELAYED && now.index >= (*who).wakes_at {
        set_status(who, awake_status((*who).course, cell));
    }
}

// The range of words that holds the places which would end a person's walk.
fn ends_of(who: Person) -> vec2u {
    let is_on_its_way = status_of(who) == WALKING || status_of(who) == NO_ROUTE;
    return select(vec2u(), record_pair(route_of(who.course) + ROUTE_ENDS), is_on_its_way && route_of(who.course) != NONE);
}

fn is_near_end(end: u32, path: Segment) -> bool {
    let bounds = segment_at(load_records[end + END_REGION]);
    let touch = record_number(end + END_TOUCH) + SLACK;
    return boxes_overlap(Segment(bounds.start - touch, bounds.end + touch), path);
}

// Moves a person towards `wanted`, as far as the wall guard allows.
fn make_move(who: ptr<function, Person>, wanted: vec2f, velocity: vec2f) {
    if is_pinned(*who) {
        return;
    }
    let start = (*who).position;
    (*who).position = guarded(start, wanted);
    let is_as_wanted = is_finite(wanted) && all((*who).position == wanted);
    (*who).velocity = select(capped(((*who).position - start) / now.dt, VELOCITY_LIMIT), velocity, is_as_wanted);
}

// Ends a person's step from `start`, which has taken it to the place of record `end`, if any.
fn finish(person: Person, start: vec2f, end: u32) {
    var who = person;
    if end != NONE {
        log_event(who, load_records[end], start);
        set_status(&who, ARRIVED);
        if load_records[end + END_KIND] == OPEN_EXIT {
            scratch[scratch_at(BIN, who.row)] = NONE;
            return;
        }
        if load_records[end + END_KIND] == CLOSED_EXIT {
            atomicOr(&state.halts, HALTED);
        }
    }
    for (var trap = setup.traps.x; trap < setup.traps.y; trap++) {
        if status_of(who) != IMMOBILISED && looked_up(load_records[trap], cell_at(who.position)) != 0u {
            atomicOr(&state.halts, CALLED);
        }
    }
    if was_cut_short() {
        who.position = start;
    }
    let columns = columns_of(who);
    next[who.row] = columns[0];
    next[setup.capacity + who.row] = columns[1];
    next[2u * setup.capacity + who.row] = columns[2];
    count_in_bin(who.row, who.position);
}

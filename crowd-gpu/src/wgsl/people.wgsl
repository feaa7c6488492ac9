// The buffers, and a person's rows in them. `Setup` and `Now` come from `layout.rs`.

struct State {
    // How many are present, and how many have entered in this step.
    count: u32,
    spawned_now: u32,
    // The rows of `next` that this step has written.
    rows: u32,
    // How many newcomers have entered since the load.
    entered: u32,
    // The first step that is not made.
    stop: u32,
    // Why the step is to be the last: `HALTED`, `CALLED` or `CUT_SHORT`.
    halts: atomic<u32>,
    logged: atomic<u32>,
    // Two entries for each event: its step, ticket and place, and then its path.
    event_log: array<vec4u>,
}

@group(0) @binding(0) var<uniform> now: Now;
@group(0) @binding(1) var<uniform> setup: Setup;
// A continuous model has its parameters at binding 2.
// Three columns of `setup.capacity` rows each: see `person_in`.
@group(0) @binding(3) var<storage, read_write> present: array<vec4u>;
@group(0) @binding(4) var<storage, read_write> next: array<vec4u>;
@group(0) @binding(5) var<storage, read_write> bin_sizes: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> scratch: array<u32>;
@group(0) @binding(7) var<storage, read_write> state: State;
@group(0) @binding(8) var<storage, read_write> grid_words: array<atomic<u32>>;
// The atlas changes with the plan and the routes, and the records change with each load.
@group(0) @binding(9) var<storage, read> atlas: array<u32>;
@group(0) @binding(10) var<storage, read> load_records: array<u32>;

struct Person {
    position: vec2f,
    velocity: vec2f,
    heading: vec2f,
    radius: f32,
    speed: f32,
    number: u32,
    number_high: u32,
    memo: u32,
    // The record of the person's route, its status, its status once awake, and whether it has a direction.
    course: u32,
    ticket: u32,
    wakes_at: u32,
    row: u32,
}

fn person_in(row: u32) -> Person {
    let motion = bitcast<vec4f>(present[row]);
    let body = present[setup.capacity + row];
    let name = present[2u * setup.capacity + row];
    let build = bitcast<vec2f>(body.xy);
    return Person(motion.xy, motion.zw, vec2f(), build.x, build.y, name.x, name.y, body.z, body.w, name.z, name.w, row);
}

fn columns_of(who: Person) -> array<vec4u, 3> {
    return array(
        bitcast<vec4u>(vec4f(who.position, who.velocity)),
        vec4u(bitcast<vec2u>(vec2f(who.radius, who.speed)), who.memo, who.course),
        vec4u(who.number, who.number_high, who.ticket, who.wakes_at),
    );
}

fn status_of(who: Person) -> u32 {
    return extractBits(who.course, STATUS_SHIFT, 4u);
}

fn set_status(who: ptr<function, Person>, status: u32) {
    (*who).course = insertBits((*who).course, status, STATUS_SHIFT, 4u);
}

fn is_pinned(who: Person) -> bool {
    return status_of(who) == MANUAL || status_of(who) == IMMOBILISED;
}

fn number_of(who: Person) -> vec2u {
    return vec2u(who.number, who.number_high);
}

// A dispatch has a second dimension, since one is limited to 65,535 workgroups.
fn row_for(id: vec3u, groups: vec3u) -> u32 {
    return id.y * groups.x * GROUP + id.x;
}

fn is_running() -> bool {
    return now.index < state.stop;
}

// Whether this step is being made, and has a person in `row`.
fn has_part(row: u32) -> bool {
    return is_running() && row < state.count + state.spawned_now;
}

// Detects that the driver has ended loops early, as lavapipe does once an invocation has made
// 65,535 rounds in all. Call this last.
fn was_cut_short() -> bool {
    var rounds = 0u;
    while rounds < 2u + setup.zero {
        rounds++;
    }
    if rounds < 2u {
        atomicOr(&state.halts, CUT_SHORT);
    }
    return rounds < 2u;
}

// Logs that a person has reached `place` from `start`, or with `NONE` that it has entered.
fn log_event(who: Person, place: u32, start: vec2f) {
    let entry = 2u * atomicAdd(&state.logged, 1u);
    state.event_log[entry] = vec4u(now.index, who.ticket, place, 0u);
    state.event_log[entry + 1u] = bitcast<vec4u>(vec4f(start, who.position));
}

fn atlas_number(at: u32) -> f32 {
    return bitcast<f32>(atlas[at]);
}

fn atlas_pair(at: u32) -> vec2f {
    return vec2f(atlas_number(at), atlas_number(at + 1u));
}

fn record_number(at: u32) -> f32 {
    return bitcast<f32>(load_records[at]);
}

fn record_pair(at: u32) -> vec2u {
    return vec2u(load_records[at], load_records[at + 1u]);
}

fn value(index: u32) -> f32 {
    return setup.host_values[index / 4u][index % 4u];
}

fn time() -> f32 {
    return now.seconds;
}

fn origin() -> vec2f {
    return setup.plan_origin;
}

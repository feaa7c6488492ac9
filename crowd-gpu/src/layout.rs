//! The records and constants that the host writes and the shaders read. Their WGSL is generated
//! here, so that the two cannot differ.

use bytemuck::{Pod, Zeroable};
use crowd_core::backend::Stock;
use crowd_core::{Raster, Status};

/// Declares constants in both languages.
macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: u32 = $value;)*

        fn integer_constants() -> String {
            [$(format!("const {} = {}u;\n", stringify!($name), $name)),*].concat()
        }
    };
}

constants! {
    NONE = u32::MAX;
    /// The invocations in a workgroup that has one for each person.
    GROUP = 128;
    /// The bins that one workgroup scans.
    BLOCK = 1024;
    /// The cells along a tile's side.
    TILE = Raster::TILE_CELLS.isqrt() as u32;
    /// The width of the empty border round layered movement's grid, in cells.
    BORDER = 2;
    HOST_VALUES = 64;
    TRIES = Stock::TRIES as u32;
    ENTRIES_PER_STEP = Stock::PER_STEP as u32;

    /// A course's low 16 bits are the index of its route's record, or this. Its statuses follow at
    /// the shifts below.
    NO_RECORD = 0xffff;
    STATUS_SHIFT = 16;
    AWAKE_SHIFT = 20;
    HAS_DIRECTION = 1 << 24;

    /// The bits that say why a step is the last of its submission.
    HALTED = 1;
    CALLED = 2;
    CUT_SHORT = 4;

    /// The bits of a cell.
    OPEN = 1;
    CUT = 2;

    /// The kinds of [`End`].
    OPEN_EXIT = 0;
    CLOSED_EXIT = 1;
    OTHER_PLACE = 2;

    /// The kinds of [`Layer`].
    GROUND = 0;
    PATH_PLAN = 1;
    OCCUPANCY = 2;
}

/// The host's values share a buffer with the [`Setup`], which starts at this byte. With a uniform
/// buffer of their own there would be four, and the lavapipe of Mesa 22.3 then crashes.
pub(crate) const SETUP_OFFSET: u64 = 4 * HOST_VALUES as u64;

/// The steepest gradient that can be stored. Gradients are stored as shares of this.
pub(crate) const STEEPEST: f32 = 8.0;

/// Each status and its name in WGSL, in the order of their codes.
pub(crate) const STATUSES: [(Status, &str); 8] = [
    (Status::Walking, "WALKING"),
    (Status::Delayed, "DELAYED"),
    (Status::NoRoute, "NO_ROUTE"),
    (Status::Queuing, "QUEUING"),
    (Status::Arrived, "ARRIVED"),
    (Status::Standing, "STANDING"),
    (Status::Manual, "MANUAL"),
    (Status::Immobilised, "IMMOBILISED"),
];

#[allow(non_camel_case_types, reason = "WGSL's names")]
type vec2f = [f32; 2];
#[allow(non_camel_case_types, reason = "WGSL's names")]
type vec2u = [u32; 2];

macro_rules! plain {
    ($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $type:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, Pod, Zeroable)]
        #[repr(C)]
        pub(crate) struct $name {
            $($(#[$note])* pub(crate) $field: $type,)*
        }
    };
}

/// Declares a uniform. Its vectors must come first, which keeps them aligned as WGSL wants.
macro_rules! uniform {
    ($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $type:ident,)* }) => {
        plain!($(#[$doc])* $name { $($(#[$note])* $field: $type,)* });
        $(const _: () = assert!(std::mem::offset_of!($name, $field) % size_of::<$type>() == 0);)*

        impl $name {
            const FIELDS: &str = concat!($(stringify!($field: $type,),)*);
        }
    };
}

/// Declares a record. WGSL gets each field's offset in words, and the record's size.
macro_rules! record {
    ($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $type:ident,)* }) => {
        plain!($(#[$doc])* $name { $($(#[$note])* $field: $type,)* });

        impl $name {
            fn offsets() -> String {
                let fields = [$((stringify!($field), std::mem::offset_of!(Self, $field)),)* ("words", size_of::<Self>())];
                let name = |field| format!("{}_{field}", stringify!($name)).to_uppercase();
                fields.map(|(field, bytes)| format!("const {} = {}u;\n", name(field), bytes / 4)).concat()
            }
        }
    };
}

uniform! {
    /// The values that hold from one load to the next. A name with `_at` is the word where
    /// something starts.
    Setup {
        corner: vec2f,
        far_corner: vec2f,
        plan_origin: vec2f,
        bucket_corner: vec2f,
        cells: vec2u,
        buckets: vec2u,
        /// The number of the last person who has entered.
        spawned: vec2u,
        /// The model's two random streams.
        first_stream: vec2u,
        second_stream: vec2u,
        /// The ranges of the records' words that hold the layers, and the tables of where those
        /// trap people.
        layers: vec2u,
        traps: vec2u,
        /// A 0 that the compiler cannot see, which keeps it from fusing operations.
        zero: u32,
        cell_size: f32,
        cells_per_metre: f32,
        cellular_radius: f32,
        bucket_side: f32,
        wall_range: f32,
        reach: f32,
        largest_radius: f32,
        greatest_force: f32,
        decay: f32,
        bins_per_metre: f32,
        bin_stride: u32,
        bin_count: u32,
        capacity: u32,
        /// How many were present at the load, how many of those are immobilised, and how many may come.
        loaded: u32,
        immobilised: u32,
        newcomers: u32,
        sources: u32,
        /// These three are in the scratch space.
        blocks_at: u32,
        columns_at: u32,
        taken_at: u32,
        /// These six are in the atlas.
        walls_at: u32,
        cells_at: u32,
        reach_at: u32,
        collision_at: u32,
        hills_at: u32,
        inclines_at: u32,
        /// The rest are in the records.
        incline_records_at: u32,
        routes_at: u32,
        directions_at: u32,
        sources_at: u32,
        newcomers_at: u32,
    }
}

uniform! {
    /// The values of one step.
    Now {
        step_number: vec2u,
        /// How many of the model's spells of being stuck have passed.
        spell: vec2u,
        /// The step's index, counted from the load.
        index: u32,
        seconds: f32,
        dt: f32,
        /// `dt` over a cell's side.
        dt_per_cell: f32,
        /// Cells that were left before the step of this number are free again.
        released: u32,
        may_end: u32,
    }
}

uniform! {
    /// One dispatch of a flood.
    Job {
        /// The round, modulo 6.
        phase: u32,
        tiles: u32,
        /// The first tile of the dispatch.
        first: u32,
        /// The position in a cell's mark of the ways that its level follows from.
        shift: u32,
        /// No level is above this.
        last: u32,
    }
}

record! {
    /// A route's table in the atlas, and the range of words that holds its [`End`]s.
    Route {
        table: u32,
        /// The cells in a unit of a table of whole distances, and otherwise 0.
        per_unit: f32,
        ends: vec2u,
    }
}

record! {
    /// A place where a route ends.
    End {
        place: u32,
        kind: u32,
        region: u32,
        table: u32,
        touch: f32,
    }
}

record! {
    /// One layer. Its kind decides what its two parameters mean.
    Layer {
        kind: u32,
        /// A table, or the bits of the form's first number.
        first: u32,
        second: f32,
    }
}

record! {
    Incline {
        uphill: vec2f,
        up: f32,
        down: f32,
        across: f32,
    }
}

record! {
    Source {
        /// The index of its first newcomer, and how many it has.
        first: u32,
        count: u32,
        stream: vec2u,
        entered: vec2u,
        patches: u32,
        region: u32,
        allowed: u32,
    }
}

record! {
    Newcomer {
        due: u32,
        radius: f32,
        speed: f32,
        course: u32,
        delay: u32,
        needs_way: u32,
        halts: u32,
    }
}

plain! {
    /// The start of the state's buffer. `people.wgsl` says what the fields are.
    State {
        count: u32,
        spawned_now: u32,
        rows: u32,
        entered: u32,
        stop: u32,
        halts: u32,
        logged: u32,
        padding: u32,
    }
}

/// Splits a number into its low and high halves, since WGSL has no `u64`.
pub(crate) fn halves(number: u64) -> vec2u {
    [number as u32, (number >> 32) as u32]
}

/// The WGSL declarations of every constant and record.
pub(crate) fn declarations() -> String {
    let statuses =
        STATUSES.iter().zip(0..).map(|((_, name), code)| format!("const {name} = {code}u;\n"));
    [
        integer_constants(),
        format!("const STEEPEST = {STEEPEST:?};\n"),
        format!(
            "struct Setup {{ host_values: array<vec4f, HOST_VALUES / 4>, {} }}\n",
            Setup::FIELDS
        ),
        format!("struct Now {{ {} }}\nstruct Job {{ {} }}\n", Now::FIELDS, Job::FIELDS),
        statuses.collect(),
        Route::offsets(),
        End::offsets(),
        Layer::offsets(),
        Incline::offsets(),
        Source::offsets(),
        Newcomer::offsets(),
    ]
    .concat()
}

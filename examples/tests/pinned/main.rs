//! Pins the results of scenarios that together reach every model, clock and system.
//!
//! A hash changes only on purpose. The commit that changes one gives the reason.

#[path = "../movements/mod.rs"]
mod movements;
mod scenarios;

use std::collections::BTreeSet;

use crowd_core::{Event, Observer, Purpose, Stream, World};

/// Each scenario's name, its last state hash, and the hash of all its states and events.
const PINNED: [(&str, u64, u64); 14] = [
    ("velocity", 0x62b993a52cad4b5a, 0xef12a428594387cd),
    ("social force", 0xfd19a7c06f16fb90, 0x2066930e0657ded5),
    ("layered", 0xf61306bb54671104, 0xa56344e55bf1d892),
    ("move-avoid", 0xfdb411ccb2686355, 0x7f7341e3f4893b5a),
    ("velocity on events", 0x450bd89ad7c805ee, 0x962517c0d6e381d5),
    ("move-avoid on events", 0x02a19e57e1779fa9, 0x6c0c94eb91647b5e),
    ("layered on events", 0x24b0b3e2b7a30625, 0xcbeb8d6f6460826a),
    ("station", 0x1e36a1e7b46133a0, 0x18beccf8fda6d0de),
    ("station on cells", 0xbfb5b0a1a4d4304d, 0x1559d7430255fcb8),
    ("locked exits", 0xe99afb7ed4972da8, 0x99010e7472d98a95),
    ("locked exits, nearest next", 0xfadd16a0714c00f8, 0x4fc83a885d2e9d4f),
    ("market", 0x1c71e3dc667f9b30, 0x93ddb49374baf456),
    ("host", 0x602d887248ca454f, 0x118bb2e6b7b0588a),
    ("host on events", 0x9ff9bb098109e3b1, 0x0e19567adf428c84),
];

/// Hashes the state after every step, and every event in its order.
struct History {
    hash: Stream,
    kinds_of_event: BTreeSet<String>,
}

impl History {
    fn new() -> Self {
        Self { hash: Stream::new(0, Purpose::new("history")), kinds_of_event: BTreeSet::new() }
    }

    fn add(&mut self, words: impl IntoIterator<Item = u64>) {
        self.hash = words.into_iter().fold(self.hash.clone(), Stream::key);
    }
}

impl Observer for History {
    fn observe(&mut self, world: &World, events: &[Event]) {
        let counts = world.counts();
        self.add([world.state_hash(), counts.decisions, counts.messages, counts.displaced]);
        for place in world.places() {
            self.add([place.queued() as u64, place.served(), place.exited()]);
        }
        for event in events {
            let kind = format!("{:?}", event.kind);
            self.add([event.time.to_bits(), event.agent.number()]);
            self.add([event.at.x, event.at.y].map(|metres| metres.to_bits().into()));
            self.add(kind.bytes().map(u64::from));
            self.kinds_of_event.extend(kind.split('(').next().map(String::from));
        }
    }
}

#[test]
fn results_are_those_that_were_pinned() -> crowd_core::Result<()> {
    let mut found = Vec::new();
    let mut kinds_of_event = BTreeSet::new();
    for scenario in scenarios::all() {
        let mut simulation = scenario.builder?.seed(7).build()?;
        simulation.add_observer(History::new());
        (scenario.host)(&mut simulation)?;
        let mut history: History = simulation.take_observer().unwrap();
        kinds_of_event.append(&mut history.kinds_of_event);
        found.push((scenario.name, simulation.world().state_hash(), history.hash.bits()));
    }
    let row =
        |(name, last, history): &_| format!("    ({name:?}, {last:#018x}, {history:#018x}),\n");
    let changed = Vec::from_iter(found.iter().filter(|own| !PINNED.contains(own)).map(row));
    assert!(found == PINNED, "these results have changed:\n{}", changed.concat());

    let every_kind = [
        "Arrived",
        "Departed",
        "Displaced",
        "Entered",
        "Exited",
        "FoundClosed",
        "FoundObstacle",
        "Immobilised",
        "OrderRefused",
    ];
    assert_eq!(Vec::from_iter(kinds_of_event), every_kind);
    Ok(())
}

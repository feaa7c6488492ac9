//! Builds one random network twice, changes both as they run, and compares all that happens.

use std::collections::BTreeMap;

use crowd_core::{Purpose, Stream};
use crowd_des::devs::*;
use proptest::prelude::*;

use crate::seeded;
use crate::textbook::{Bags, End, Machine, Model, NEVER, Note, PORTS};

fn millis(seconds: f64) -> u64 {
    (seconds * 1000.0).round() as u64
}

fn seconds(millis: u64) -> f64 {
    if millis == NEVER { f64::INFINITY } else { millis as f64 / 1000.0 }
}

#[derive(Clone, Copy)]
struct Ports([Input<Note>; PORTS], [Output<Note>; PORTS]);

struct Wrapped(Machine, Ports);

impl Wrapped {
    fn bags(&self, inputs: Inputs<'_>) -> Bags {
        self.1.0.map(|port| inputs.on(port).copied().collect())
    }
}

impl Atomic for Wrapped {
    fn time_advance(&self) -> f64 {
        seconds(self.0.time_advance())
    }

    fn output(&self, outputs: &mut Outputs<'_>) {
        self.0.output().for_each(|(port, note)| outputs.send(self.1.1[port], note));
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.0.transition(millis(context.time()), 'i', 0, Bags::default());
    }

    fn external(&mut self, elapsed: f64, inputs: Inputs<'_>, context: &mut Context<'_>) {
        self.0.transition(millis(context.time()), 'e', millis(elapsed), self.bags(inputs));
    }

    fn confluent(&mut self, inputs: Inputs<'_>, context: &mut Context<'_>) {
        self.0.transition(millis(context.time()), 'c', 0, self.bags(inputs));
    }
}

struct Twins {
    random: Stream,
    ours: Simulator,
    theirs: Model,
    /// By number. The root is 0.
    handles: Vec<(ModelId, Ports)>,
    time: u64,
    injected: usize,
    injections: BTreeMap<u64, Bags>,
    came_out: [Vec<(f64, Note)>; PORTS],
}

fn add_ports(network: &mut Network, id: ModelId) -> (ModelId, Ports) {
    let inputs = ["a", "b"].map(|name| network.add_input(id, name).unwrap());
    (id, Ports(inputs, ["x", "y"].map(|name| network.add_output(id, name).unwrap())))
}

impl Twins {
    fn new(seed: u64) -> Self {
        let mut network = Network::new();
        Self {
            random: Stream::new(seed, Purpose::new("twins")),
            handles: vec![add_ports(&mut network, Network::ROOT)],
            ours: Simulator::new(network),
            theirs: Model::coupled(),
            time: 0,
            injected: 0,
            injections: BTreeMap::new(),
            came_out: Default::default(),
        }
    }

    /// Changes something in a coupled model, in both.
    fn change(&mut self) {
        let random = &mut self.random;
        let network = self.ours.network_mut();
        let number = random.below(self.handles.len());
        let (number, model) = match self.theirs.find(number) {
            Some(model @ Model::Coupled { .. }) => (number, model),
            _ => (0, &mut self.theirs),
        };
        let Model::Coupled { children, couplings, .. } = model else { unreachable!() };
        let parent = self.handles[number].0;
        let new = self.handles.len();
        let mut end = || {
            let child = children.get(random.below(children.len() + 1));
            (child.map(|(number, _)| *number), random.below(PORTS))
        };
        let from = end();
        let to = end();
        match random.below(24) {
            0..=1 => {
                let id = network.add_coupled(parent, "coupled").unwrap();
                self.handles.push(add_ports(network, id));
                children.push((new, Model::coupled()));
            }
            2..=5 => {
                let machine = Machine { number: new, state: random.bits(), haste: 9, log: vec![] };
                let mut draft = network.add_atomic(parent, "atomic").unwrap();
                let inputs = ["a", "b"].map(|name| draft.input(name));
                let ports = Ports(inputs, ["x", "y"].map(|name| draft.output(name)));
                self.handles.push((draft.start(Wrapped(machine.clone(), ports)).unwrap(), ports));
                children.push((new, Model::Atomic { machine, last: self.time }));
            }
            6 => {
                let Some(gone) = from.0 else { return };
                network.remove(self.handles[gone].0).unwrap();
                children.retain(|(number, _)| *number != gone);
                couplings.retain(|(from, to)| from.0 != Some(gone) && to.0 != Some(gone));
            }
            _ if from.0 != to.0 => {
                let known = couplings.iter().position(|&coupling| coupling == (from, to));
                let ports = |end: End| self.handles[end.0.unwrap_or(number)].1;
                let sender = ports(from);
                let receiver = ports(to);
                let on = known.is_none();
                match (from.0, to.0) {
                    (None, _) => set(network, sender.0[from.1], receiver.0[to.1], on),
                    (_, None) => set(network, sender.1[from.1], receiver.1[to.1], on),
                    _ => set(network, sender.1[from.1], receiver.0[to.1], on),
                }
                match known {
                    Some(index) => _ = couplings.remove(index),
                    None => couplings.push((from, to)),
                }
            }
            _ => {}
        }
    }

    fn inject(&mut self) {
        let time = self.time + 100 * self.random.below(9) as u64;
        let port = self.random.below(PORTS);
        let note = (0, self.injected, self.random.bits());
        self.injected += 1;
        self.ours.inject(seconds(time), self.handles[0].1.0[port], note).unwrap();
        self.injections.entry(time).or_default()[port].push(note);
    }

    fn run(&mut self) {
        self.time += 50 * self.random.below(30) as u64;
        self.ours.run_until(seconds(self.time)).unwrap();
        loop {
            let next =
                self.theirs.next_time().min(*self.injections.keys().next().unwrap_or(&NEVER));
            if next > self.time {
                return assert_eq!(self.ours.next_time().map_or(NEVER, millis), next);
            }
            for (all, mut bag) in self.came_out.iter_mut().zip(self.theirs.output(next)) {
                bag.sort();
                all.extend(bag.into_iter().map(|note| (seconds(next), note)));
            }
            self.theirs.transition(next, self.injections.remove(&next).unwrap_or_default());
        }
    }

    /// Returns the kinds of transition that were compared.
    fn compare(&mut self) -> String {
        for (expected, port) in self.came_out.iter_mut().zip(self.handles[0].1.1) {
            assert_eq!(self.ours.take_output(port).unwrap(), std::mem::take(expected));
        }
        let mut kinds = String::new();
        for (number, &(id, _)) in self.handles.iter().enumerate().skip(1) {
            let network = self.ours.network();
            let theirs = self.theirs.find(number);
            assert_eq!(network.contains(id), theirs.is_some());
            if let Some(Model::Atomic { machine, .. }) = theirs {
                assert_eq!(&network.get::<Wrapped>(id).unwrap().0, machine);
                kinds.extend(machine.log.iter().map(|entry| entry.1));
            }
        }
        kinds
    }
}

fn set(network: &mut Network, from: impl Port<Note>, to: impl Port<Note>, is_on: bool) {
    if is_on { network.couple(from, to) } else { network.decouple(from, to) }.unwrap();
}

fn run_twins(seed: u64) -> String {
    let mut twins = Twins::new(seed);
    let mut kinds = String::new();
    for changes in [120, 0, 5, 30, 1, 10] {
        (0..changes).for_each(|_| twins.change());
        (0..3).for_each(|_| twins.inject());
        twins.run();
        kinds = twins.compare();
    }
    kinds
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_kernel_agrees_with_the_textbook_on_networks_that_change(seed: u64) {
        run_twins(seed);
    }
}

#[test]
fn the_random_networks_make_every_kind_of_transition() {
    let kinds: String = (0..30).map(run_twins).collect();
    for kind in ['i', 'e', 'c'] {
        assert!(kinds.matches(kind).count() > 200, "{kind}: {}", kinds.matches(kind).count());
    }
}

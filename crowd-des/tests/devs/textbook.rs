//! The abstract simulator of Parallel DEVS, as the textbooks have it: a coordinator for each coupled
//! model asks all its children at every step. Times are whole milliseconds.

pub(crate) const PORTS: usize = 2;
pub(crate) const NEVER: u64 = u64::MAX;

/// Who sent it (0 for the host), the how-manieth of that sender's it is, and its content.
pub(crate) type Note = (usize, usize, u64);
pub(crate) type Bags = [Vec<Note>; PORTS];

/// A model whose every choice depends on all that has happened to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Machine {
    pub(crate) number: usize,
    pub(crate) state: u64,
    /// How many more times it may be due at once.
    pub(crate) haste: u32,
    /// Each transition's time, kind, elapsed time and messages.
    pub(crate) log: Vec<(u64, char, u64, Bags)>,
}

impl Machine {
    pub(crate) fn time_advance(&self) -> u64 {
        match self.state % 8 {
            0 | 1 if self.haste > 0 => 0,
            2 => NEVER,
            other => [100, 200, 300, 100, 200, 300, 700, 1100][other as usize],
        }
    }

    pub(crate) fn output(&self) -> impl Iterator<Item = (usize, Note)> {
        (0..(self.state >> 8) as usize % 4).map(|index| {
            ((self.state >> (16 + index)) as usize % PORTS, (self.number, index, self.state))
        })
    }

    pub(crate) fn transition(&mut self, time: u64, kind: char, elapsed: u64, bags: Bags) {
        self.haste -= u32::from(self.time_advance() == 0);
        let words = bags.iter().flatten().map(|note| note.2).chain([kind as u64, elapsed]);
        self.state = words.fold(self.state, |state, word| {
            (state ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        });
        self.log.push((time, kind, elapsed, bags));
    }
}

/// A child's number or `None` for the coupled model itself, and a port.
pub(crate) type End = (Option<usize>, usize);

pub(crate) enum Model {
    Atomic { machine: Machine, last: u64 },
    Coupled { children: Vec<(usize, Model)>, couplings: Vec<(End, End)>, pending: Vec<Bags> },
}

impl Model {
    pub(crate) fn coupled() -> Self {
        Self::Coupled { children: Vec::new(), couplings: Vec::new(), pending: Vec::new() }
    }

    pub(crate) fn next_time(&self) -> u64 {
        match self {
            Self::Atomic { machine, last } => last.saturating_add(machine.time_advance()),
            Self::Coupled { children, .. } => {
                children.iter().map(|(_, child)| child.next_time()).min().unwrap_or(NEVER)
            }
        }
    }

    /// The model with this number, at any depth.
    pub(crate) fn find(&mut self, number: usize) -> Option<&mut Self> {
        let Self::Coupled { children, .. } = self else { return None };
        let mut children = children.iter_mut();
        children
            .find_map(|(own, child)| if *own == number { Some(child) } else { child.find(number) })
    }

    pub(crate) fn output(&mut self, time: u64) -> Bags {
        let is_due = self.next_time() == time;
        let mut bags = Bags::default();
        match self {
            Self::Atomic { machine, .. } => {
                machine.output().filter(|_| is_due).for_each(|(port, note)| bags[port].push(note));
            }
            Self::Coupled { children, couplings, pending } => {
                *pending = children.iter_mut().map(|(_, child)| child.output(time)).collect();
                for ((number, _), sent) in children.iter().zip(pending) {
                    for (from, to) in couplings.iter() {
                        if (from.0, to.0) == (Some(*number), None) {
                            bags[to.1].extend(&sent[from.1]);
                        }
                    }
                }
            }
        }
        bags
    }

    pub(crate) fn transition(&mut self, time: u64, mut bags: Bags) {
        let is_due = self.next_time() == time;
        match self {
            Self::Atomic { machine, last } => {
                // The formalism has bags. The kernel promises this order.
                bags.iter_mut().for_each(|bag| bag.sort());
                match (is_due, bags.iter().any(|bag| !bag.is_empty())) {
                    (true, false) => machine.transition(time, 'i', 0, bags),
                    (false, true) => machine.transition(time, 'e', time - *last, bags),
                    (true, true) => machine.transition(time, 'c', 0, bags),
                    (false, false) => return,
                }
                *last = time;
            }
            Self::Coupled { children, couplings, pending } => {
                let numbers: Vec<_> = children.iter().map(|(number, _)| *number).collect();
                for (number, child) in children {
                    let mut own = Bags::default();
                    for (from, to) in couplings.iter().filter(|(_, to)| to.0 == Some(*number)) {
                        let sender = numbers.iter().position(|&sender| Some(sender) == from.0);
                        own[to.1].extend(&sender.map_or(&bags, |index| &pending[index])[from.1]);
                    }
                    child.transition(time, own);
                }
            }
        }
    }
}

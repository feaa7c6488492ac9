//! The priority queue of the times at which models are due. Passive models are not in it.

use std::hint::select_unpredictable;

use super::time::{NEVER, Nanos};

/// The children of each node of the heap. Four of them fill a cache line.
const ARITY: usize = 4;

/// Where a model is in the queue.
#[derive(Clone, Copy, Debug)]
enum Place {
    Nowhere,
    Ready(u32),
    InHeap(u32),
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    /// The models that are due at the present instant. They never pay for the heap.
    ready: Vec<u32>,
    heap: Vec<(Nanos, u32)>,
    /// Each model's place, so that it can be removed without a search.
    places: Vec<Place>,
}

impl Queue {
    pub(super) fn resize(&mut self, models: usize) {
        self.places.resize(models, Place::Nowhere);
    }

    /// When the next model is due, and one that is due then.
    pub(super) fn first(&self, now: Nanos) -> Option<(Nanos, u32)> {
        self.ready.first().map(|&model| (now, model)).or(self.heap.first().copied())
    }

    /// Replaces a model's time.
    #[inline]
    pub(super) fn set(&mut self, model: u32, time: Nanos, now: Nanos) {
        if !matches!(self.places[model as usize], Place::Nowhere) {
            self.remove(model);
        }
        if time == now {
            self.places[model as usize] = Place::Ready(self.ready.len() as u32);
            self.ready.push(model);
        } else if time != NEVER {
            self.heap.push((time, model));
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub(super) fn remove(&mut self, model: u32) {
        match std::mem::replace(&mut self.places[model as usize], Place::Nowhere) {
            Place::Nowhere => {}
            Place::Ready(index) => {
                self.ready.swap_remove(index as usize);
                if let Some(&moved) = self.ready.get(index as usize) {
                    self.places[moved as usize] = Place::Ready(index);
                }
            }
            Place::InHeap(index) => {
                self.heap.swap_remove(index as usize);
                if (index as usize) < self.heap.len() {
                    let index = self.sift_down(index as usize);
                    self.sift_up(index);
                }
            }
        }
    }

    /// Takes out all who are due `now`, and puts them in the empty `due`.
    pub(super) fn take_due(&mut self, now: Nanos, due: &mut Vec<u32>) {
        std::mem::swap(&mut self.ready, due);
        due.iter().for_each(|&model| self.places[model as usize] = Place::Nowhere);
        while let Some(&(_, model)) = self.heap.first().filter(|first| first.0 == now) {
            self.remove(model);
            due.push(model);
        }
    }

    #[inline]
    fn put(&mut self, index: usize, entry: (Nanos, u32)) {
        self.heap[index] = entry;
        self.places[entry.1 as usize] = Place::InHeap(index as u32);
    }

    fn sift_up(&mut self, mut index: usize) {
        let entry = self.heap[index];
        while let Some(parent) = index.checked_sub(1).map(|before| before / ARITY)
            && self.heap[parent].0 > entry.0
        {
            self.put(index, self.heap[parent]);
            index = parent;
        }
        self.put(index, entry);
    }

    /// Takes an entry down to a leaf, and returns where that is. It came from the heap's end, so it
    /// belongs near there, and this way has no branch that is hard to predict.
    fn sift_down(&mut self, mut index: usize) -> usize {
        let entry = self.heap[index];
        let sooner = |a: (Nanos, usize), b: (Nanos, usize)| select_unpredictable(b.0 < a.0, b, a);
        while let Some(children) =
            self.heap.get(ARITY * index + 1..).filter(|rest| !rest.is_empty())
        {
            let child = |place: usize| (children.get(place).map_or(NEVER, |child| child.0), place);
            let (_, place) = sooner(sooner(child(0), child(1)), sooner(child(2), child(3)));
            self.put(index, children[place]);
            index = ARITY * index + 1 + place;
        }
        self.heap[index] = entry;
        index
    }
}

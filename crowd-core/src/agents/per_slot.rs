//! Values that only some people have.

/// A value for each slot, which takes no memory until a value other than the default is set.
///
/// Unlike a column it is not reordered with the rows, so it costs a step nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct PerSlot<T>(pub(crate) Vec<T>);

impl<T: Clone + Default + PartialEq> PerSlot<T> {
    pub(crate) fn get(&self, slot: u32) -> T {
        self.0.get(slot as usize).cloned().unwrap_or_default()
    }

    pub(crate) fn set(&mut self, slot: u32, value: T) {
        let slot = slot as usize;
        if slot >= self.0.len() && value != T::default() {
            self.0.resize(slot + 1, T::default());
        }
        if let Some(kept) = self.0.get_mut(slot) {
            *kept = value;
        }
    }
}

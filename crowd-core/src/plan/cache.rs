//! Keeps what is built on a plan, for simulations that share it.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use super::Plan;

/// The plan's address, the type that is kept, and the maker's own key.
type Key = (usize, TypeId, Vec<u8>);
/// The plan is held, so that no other comes to have its address.
type Entry = (Plan, Arc<OnceLock<Box<dyn Any + Send + Sync>>>);

#[derive(Default)]
pub(super) struct Cache(Mutex<HashMap<Key, Entry>>);

/// A cache of what is built on a plan.
///
/// While it lives, simulations on a [plan](Plan::cache_fields) and its clones share their routes,
/// their collision fields, and the plans that doors and obstacles make of it. Results are the same.
///
/// Only the routes of navigators that can be [saved](crate::Navigator::save) are kept, and not those
/// for the costs of a hazard or a jam, or for people who have found only some of the unannounced
/// obstacles. Nothing is dropped before the cache is.
#[derive(Clone)]
#[must_use]
pub struct FieldCache(Arc<Cache>);

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Plan {
    /// Starts to keep what is built on this plan.
    pub fn cache_fields(&self) -> FieldCache {
        let mut own = locked(&self.0.cache);
        let cache = own.upgrade().unwrap_or_default();
        *own = Arc::downgrade(&cache);
        FieldCache(cache)
    }

    /// Returns what `make` gives, which must follow from the plan and `key` alone. With a [`FieldCache`] it is
    /// made once for each type and key, so it should be cheap to clone.
    pub fn cached<T: Clone + Send + Sync + 'static>(
        &self,
        key: impl FnOnce() -> Option<Vec<u8>>,
        make: impl FnOnce() -> T,
    ) -> T {
        let cache = locked(&self.0.cache).upgrade();
        let Some((cache, key)) = cache.and_then(|cache| Some((cache, key()?))) else {
            return make();
        };
        let key = (Arc::as_ptr(&self.0).addr(), TypeId::of::<T>(), key);
        let slot =
            locked(&cache.0).entry(key).or_insert_with(|| (self.clone(), Arc::default())).1.clone();
        // Waiting for another's work is safe only in a pool that cannot hand this thread the same job.
        let kept = if rayon::current_num_threads() == 1 || slot.get().is_some() {
            slot.get_or_init(|| Box::new(make()))
        } else {
            let made = make();
            slot.get_or_init(|| Box::new(made))
        };
        kept.downcast_ref::<T>().expect("the key has the type").clone()
    }

    /// Has a plan that is made from this one share its cache.
    pub(super) fn adopt(&self, other: Self) -> Self {
        let cache: Weak<Cache> = locked(&self.0.cache).clone();
        *locked(&other.0.cache) = cache;
        other
    }
}

impl fmt::Debug for FieldCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} things that were built", locked(&self.0.0).len())
    }
}

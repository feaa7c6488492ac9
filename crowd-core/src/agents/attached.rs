//! Columns of users' own types.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use super::Agents;

/// A type that can be kept for each person. Newcomers get its default value.
///
/// A simulation has one column for each type, so wrap plain numbers in a type of your own.
pub trait AgentData: Clone + Default + Send + Sync + 'static {}

impl<T: Clone + Default + Send + Sync + 'static> AgentData for T {}

/// A value that newcomers get, with its type hidden.
#[derive(Clone)]
pub(crate) struct InitialValue(Arc<dyn AnyValue>);

/// The type's name, or `None` for a type of no size, which has nothing to save.
fn name_of<T>() -> Option<&'static str> {
    (size_of::<T>() > 0).then(std::any::type_name::<T>)
}

trait AnyValue: Any + Send + Sync {
    fn name(&self) -> Option<&'static str>;
    fn give(&self, agents: &mut Agents, row: usize);
}

impl<T: AgentData> AnyValue for T {
    fn name(&self) -> Option<&'static str> {
        name_of::<T>()
    }

    fn give(&self, agents: &mut Agents, row: usize) {
        agents.attach::<T>()[row].clone_from(self);
    }
}

impl InitialValue {
    pub(crate) fn new(value: impl AgentData) -> Self {
        Self(Arc::new(value))
    }

    /// The value and its type's name, if that has any size.
    pub(crate) fn with_size(&self) -> Option<(&dyn Any, &'static str)> {
        Some((&*self.0, AnyValue::name(&*self.0)?))
    }

    pub(crate) fn give(&self, agents: &mut Agents, row: usize) {
        AnyValue::give(&*self.0, agents, row);
    }
}

impl fmt::Debug for InitialValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InitialValue").finish_non_exhaustive()
    }
}

trait AnyColumn: Any + Send + Sync {
    fn name(&self) -> Option<&'static str>;
    fn push_default(&mut self);
    fn swap_remove(&mut self, row: usize);
    fn shift(&mut self, from: usize, to: usize);
    fn reorder(&mut self, order: &[u32]);
}

struct Column<T> {
    values: Vec<T>,
    spare: Vec<T>,
}

impl<T: AgentData> AnyColumn for Column<T> {
    fn name(&self) -> Option<&'static str> {
        name_of::<T>()
    }

    fn push_default(&mut self) {
        self.values.push(T::default());
    }

    fn swap_remove(&mut self, row: usize) {
        self.values.swap_remove(row);
    }

    fn shift(&mut self, from: usize, to: usize) {
        super::reinsert::shift(&mut self.values, from, to);
    }

    fn reorder(&mut self, order: &[u32]) {
        self.spare.resize_with(order.len(), T::default);
        if std::mem::needs_drop::<T>() {
            for (value, &row) in self.spare.iter_mut().zip(order) {
                std::mem::swap(value, &mut self.values[row as usize]);
            }
        } else {
            let pairs = (&mut self.spare, order).into_par_iter().with_min_len(1 << 13);
            pairs.for_each(|(value, &row)| value.clone_from(&self.values[row as usize]));
        }
        std::mem::swap(&mut self.values, &mut self.spare);
    }
}

#[derive(Default)]
pub(crate) struct Attached(Vec<(TypeId, Box<dyn AnyColumn>)>);

impl Attached {
    #[inline]
    pub(crate) fn get<T: AgentData>(&self) -> Option<&[T]> {
        let (_, column) = self.0.iter().find(|(of, _)| *of == TypeId::of::<T>())?;
        (&**column as &dyn Any).downcast_ref().map(|column: &Column<T>| column.values.as_slice())
    }

    /// The column of `T`, which is added with `len` rows if it is new.
    pub(crate) fn get_or_add<T: AgentData>(&mut self, len: usize) -> &mut Vec<T> {
        if self.get::<T>().is_none() {
            let column = Column { values: vec![T::default(); len], spare: Vec::new() };
            self.0.push((TypeId::of::<T>(), Box::new(column)));
        }
        let mut columns = self.0.iter_mut();
        let column = columns
            .find_map(|(_, column)| (&mut **column as &mut dyn Any).downcast_mut::<Column<T>>());
        &mut column.expect("the column was added above").values
    }

    pub(super) fn types(&self) -> impl Iterator<Item = (TypeId, &'static str)> {
        self.0.iter().filter_map(|(of, column)| Some((*of, AnyColumn::name(&**column)?)))
    }

    pub(super) fn push_default(&mut self) {
        self.0.iter_mut().for_each(|(_, column)| column.push_default());
    }

    pub(super) fn swap_remove(&mut self, row: usize) {
        self.0.iter_mut().for_each(|(_, column)| column.swap_remove(row));
    }

    pub(super) fn shift(&mut self, from: usize, to: usize) {
        self.0.iter_mut().for_each(|(_, column)| column.shift(from, to));
    }

    pub(super) fn reorder(&mut self, order: &[u32]) {
        self.0.iter_mut().for_each(|(_, column)| column.reorder(order));
    }
}

impl fmt::Debug for Attached {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} attached columns", self.0.len())
    }
}

//! Typed handles on ports.

use std::fmt;
use std::marker::PhantomData;

/// What a port can carry. A message is stored once, however many receive it.
pub trait Message: Clone + Send + 'static {}

impl<T: Clone + Send + 'static> Message for T {}

/// An [`Input`] or an [`Output`] that carries `T`.
pub trait Port<T>: sealed::Keyed + Copy + Send + 'static {}

pub(super) mod sealed {
    /// A port's index in its network, and the generation that tells it from earlier ports with that
    /// index.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Key {
        pub(in crate::devs) index: u32,
        pub(in crate::devs) generation: u32,
    }

    pub trait Keyed {
        fn key(&self) -> Key;
    }
}

pub(super) use sealed::Key;

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        pub struct $name<T>(pub(super) Key, PhantomData<fn(T) -> T>);

        impl<T> $name<T> {
            pub(super) fn new(key: Key) -> Self {
                Self(key, PhantomData)
            }
        }

        impl<T: Message> Port<T> for $name<T> {}

        impl<T> sealed::Keyed for $name<T> {
            fn key(&self) -> Key {
                self.0
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> std::hash::Hash for $name<T> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0.index).finish()
            }
        }
    };
}

handle! {
    /// A port at which messages of type `T` enter a model. It is good in its own network only.
    Input
}

handle! {
    /// A port at which messages of type `T` leave a model. It is good in its own network only.
    Output
}

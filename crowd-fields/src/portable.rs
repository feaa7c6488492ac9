//! What `crowd-gpu` shares with this crate, so that no constant is written twice. It is not part of
//! the stable API.

use crowd_core::Purpose;

pub use crate::fields::navigation::arrows_of;
pub use crate::fields::wavefront::Flood;

/// A continuous model's numbers, by the names that its shader uses.
#[derive(Debug)]
pub struct Numbers {
    /// Scalars and vectors that never change.
    pub constants: Vec<(&'static str, Vec<f32>)>,
    /// The values of one instance.
    pub parameters: Vec<(&'static str, f32)>,
    /// The widest gap between a body and a wall that acts on it, in metres.
    pub wall_gap: f32,
    /// The stream that parts people at one point.
    pub partings: Purpose,
    /// The stream of the random bias or force that frees people who are stuck, and the seconds for
    /// which one of its draws holds.
    pub whims: (Purpose, f64),
}

/// Lists constants or fields, each with its name.
macro_rules! named {
    ($owner:expr => $($field:ident),*) => { vec![$((stringify!($field), $owner.$field)),*] };

    ($($name:ident),*) => { vec![$((stringify!($name), vec![$name])),*] };
}
pub(crate) use named;

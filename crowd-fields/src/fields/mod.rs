//! Navigation and collision fields: a vector for each cell of the
//! [refined](crowd_core::Plan::refined) plan's raster.
//!
//! Each navigator builds a [`NavigationField`], which can also be had without a simulation:
//!
//! ```
//! use crowd_core::{Destination, Plan, Polygon, Route};
//! use crowd_fields::Eikonal;
//!
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?])?;
//! let door = Polygon::rectangle(19.0, 4.0, 20.0, 6.0)?;
//! let field = Eikonal::default().field(&Destination::new(&plan, [&door], 0.2)?);
//! assert_eq!(field.direction(plan.to_local([5.0, 5.0])), Some([1.0, 0.0].into()));
//! # Ok::<(), crowd_core::Error>(())
//! ```

mod backflow;
mod buckets;
mod collision;
mod eikonal;
mod fringe;
pub(crate) mod navigation;
mod repair;
pub(crate) mod wavefront;
mod waves;

pub use backflow::Backflow;
pub use collision::{Collision, CollisionField};
pub use eikonal::Eikonal;
pub use navigation::NavigationField;
pub use wavefront::Wavefront;

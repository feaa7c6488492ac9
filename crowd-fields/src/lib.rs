//! Force vector fields, and the pedestrians who walk in them, after Karmakharm, Richmond and Romano
//! (2010).
//!
//! - [`fields`] has the [`Navigator`](crowd_core::Navigator)s [`Eikonal`], [`Wavefront`] and
//!   [`Backflow`], and the collision field.
//! - [`movement`] has the [`Movement`](crowd_core::Movement)s [`Velocity`] and [`SocialForce`].
//! - [`sca`] has Situated Cellular Agents, who emit and perceive fields of their own.
//!
//! ```
//! use crowd_core::{Group, Plan, Polygon, Simulation};
//! use crowd_fields::{Eikonal, Velocity};
//!
//! let pillar = [[9.0, 3.0], [11.0, 3.0], [11.0, 7.0], [9.0, 7.0]];
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?.with_hole(pillar)?])?;
//! let mut simulation = Simulation::builder(plan, Eikonal::default(), Velocity::default())
//!     .exit("east", Polygon::rectangle(19.0, 4.0, 20.0, 6.0)?)
//!     .group(Group::anywhere(100))
//!     .build()?;
//! simulation.run_until(120.0)?;
//! assert!(simulation.is_finished());
//! # Ok::<(), crowd_core::Error>(())
//! ```

pub mod fields;
pub mod movement;
#[doc(hidden)]
pub mod portable;
pub mod sca;

#[doc(no_inline)]
pub use fields::{Backflow, Eikonal, Wavefront};
#[doc(no_inline)]
pub use movement::{SocialForce, Velocity};

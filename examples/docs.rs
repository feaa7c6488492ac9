//! Compiles and runs the code in the README and the manual.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/extending.md")]
#[doc = include_str!("../docs/scenes.md")]
#[doc = include_str!("../docs/measurements.md")]
#[doc = include_str!("../docs/layers.md")]
#[doc = include_str!("../docs/writing-a-layer.md")]
#[doc = include_str!("../docs/mdp.md")]
struct Manual;

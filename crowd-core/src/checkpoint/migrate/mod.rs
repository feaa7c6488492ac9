//! Brings the checkpoints of earlier releases up to date.
//!
//! Each past version of the engine's section has a module here, with the types that it was written
//! from and a step to the next version. Those types never change.

mod version_1;

use super::Sections;
use super::engine::KIND;
use crate::Result;

/// Rewrites `sections` in today's form. A later version is left for the reader to refuse.
pub(super) fn migrate(sections: &mut Sections) -> Result<()> {
    if sections.engine.kind() == KIND && sections.engine.version() == 1 {
        version_1::upgrade(sections)?;
    }
    Ok(())
}

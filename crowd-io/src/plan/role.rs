//! What the shapes of a drawing stand for.

use std::fmt;

/// What a DXF layer or a GeoJSON feature stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Closed outlines of walkable ground.
    Ground,
    /// Closed outlines that are taken from the ground.
    Obstacles,
    /// Walls. A single line is 10 cm thick. In DXF, one that is drawn by its two faces is as drawn.
    Walls,
    /// Areas where people leave. A line stands for a strip 40 cm wide.
    Exits,
    /// Areas where people start.
    Starts,
    /// Doors, which block nothing and lead through any wall that is drawn across them.
    Doors,
    /// Windows, which block as walls do.
    Windows,
    /// Doors and windows together. In DXF they are told apart by their symbols.
    Openings,
}

impl Role {
    /// Each role, and its name in files.
    #[doc(hidden)]
    pub const NAMED: [(Self, &str); 8] = [
        (Self::Ground, "ground"),
        (Self::Obstacles, "obstacles"),
        (Self::Walls, "walls"),
        (Self::Exits, "exits"),
        (Self::Starts, "starts"),
        (Self::Doors, "doors"),
        (Self::Windows, "windows"),
        (Self::Openings, "openings"),
    ];

    /// Whether this role's shapes are a building's walls, or what is set into them.
    pub(super) fn is_architecture(self) -> bool {
        matches!(self, Self::Walls | Self::Doors | Self::Windows | Self::Openings)
    }

    /// Whether this role's shapes decide where the ground is blocked.
    pub(super) fn is_physical(self) -> bool {
        self == Self::Obstacles || self.is_architecture()
    }
}

/// A role is displayed as its name in files, such as `walls`.
impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMED[*self as usize].1)
    }
}

//! The two kinds of position, and the vector between positions.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A vector that is no longer than this has no direction.
const MIN_DIRECTED_LENGTH: f32 = 1e-12;

/// Defines a type with an x and a y, and its conversions.
macro_rules! pair {
    ($(#[$doc:meta])* $name:ident, $number:ty, $mint:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name {
            /// The coordinate that grows eastward, to the right.
            pub x: $number,
            /// The coordinate that grows northward, up the page.
            pub y: $number,
        }

        impl $name {
            /// Creates a value from its two coordinates.
            #[inline]
            pub const fn new(x: $number, y: $number) -> Self {
                Self { x, y }
            }

            /// Whether neither coordinate is infinite or NaN.
            #[inline]
            pub fn is_finite(self) -> bool {
                self.x.is_finite() && self.y.is_finite()
            }
        }

        /// Serialises as `[x, y]`.
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                [self.x, self.y].serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <[$number; 2]>::deserialize(deserializer).map(Self::from)
            }
        }

        impl From<[$number; 2]> for $name {
            fn from([x, y]: [$number; 2]) -> Self {
                Self { x, y }
            }
        }

        impl From<$name> for [$number; 2] {
            fn from(pair: $name) -> Self {
                [pair.x, pair.y]
            }
        }

        impl From<mint::$mint<$number>> for $name {
            fn from(pair: mint::$mint<$number>) -> Self {
                Self::new(pair.x, pair.y)
            }
        }

        impl From<$name> for mint::$mint<$number> {
            fn from(pair: $name) -> Self {
                Self { x: pair.x, y: pair.y }
            }
        }
    };
}

pair! {
    /// A position in the plan's own coordinates, in metres. The host gives and gets these.
    Point, f64, Point2
}

pair! {
    /// A position in metres from the plan's [origin](crate::Plan::origin). Models compute in these.
    ///
    /// Only a [`Plan`](crate::Plan) converts between the two kinds:
    ///
    /// ```compile_fail
    /// let point: crowd_core::Point = crowd_core::Local::new(1.0, 2.0).into();
    /// ```
    Local, f32, Point2
}

pair! {
    /// A displacement, direction, velocity or force. It is the same in both kinds of coordinates.
    Vec2, f32, Vector2
}

impl Point {
    /// The distance to `other`, in metres.
    pub fn distance(self, other: Self) -> f64 {
        let (dx, dy) = (self.x - other.x, self.y - other.y);
        (dx * dx + dy * dy).sqrt()
    }

    /// The point as a local position that is measured from `origin`.
    pub(crate) fn offset_from(self, origin: Self) -> Local {
        Local::new((self.x - origin.x) as f32, (self.y - origin.y) as f32)
    }
}

/// Shows the point to the millimetre.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns −0 into 0.
        let rounded = |value: f64| (value * 1e3).round() / 1e3 + 0.0;
        write!(f, "({}, {})", rounded(self.x), rounded(self.y))
    }
}

impl Local {
    /// The distance to `other`, in metres.
    #[inline]
    pub fn distance(self, other: Self) -> f32 {
        (self - other).length()
    }
}

impl Vec2 {
    /// The vector of no length.
    pub const ZERO: Self = Self::new(0.0, 0.0);

    /// The dot product.
    #[inline]
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    /// The cross product: positive if `other` points to the left of `self`.
    #[inline]
    pub fn cross(self, other: Self) -> f32 {
        self.x * other.y - self.y * other.x
    }

    /// The square of the length.
    #[inline]
    pub fn length_squared(self) -> f32 {
        self.dot(self)
    }

    /// The vector's length.
    #[inline]
    pub fn length(self) -> f32 {
        self.length_squared().sqrt()
    }

    /// The unit vector in the same direction, or zero if the vector is too short or not finite.
    #[inline]
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > MIN_DIRECTED_LENGTH && length.is_finite() { self / length } else { Self::ZERO }
    }

    /// The vector, shortened to the length `most` if it is longer. A negative `most` counts as 0.
    #[inline]
    pub fn capped(self, most: f32) -> Self {
        let length = self.length();
        let most = if most < 0.0 { 0.0 } else { most };
        if length > most { self * (most / length) } else { self }
    }

    /// The vector rotated a quarter turn anticlockwise.
    #[inline]
    pub fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }
}

/// Implements an operator that acts on x and y separately.
macro_rules! by_coordinate {
    ($trait:ident $method:ident: $left:ident $op:tt $right:ident = $out:ident) => {
        impl $trait<$right> for $left {
            type Output = $out;
            #[inline]
            fn $method(self, other: $right) -> $out {
                $out::new(self.x $op other.x, self.y $op other.y)
            }
        }
    };
}

by_coordinate!(Add add: Vec2 + Vec2 = Vec2);
by_coordinate!(Sub sub: Vec2 - Vec2 = Vec2);
by_coordinate!(Add add: Local + Vec2 = Local);
by_coordinate!(Sub sub: Local - Vec2 = Local);
by_coordinate!(Sub sub: Local - Local = Vec2);

impl Mul<f32> for Vec2 {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f32) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl Div<f32> for Vec2 {
    type Output = Self;
    #[inline]
    fn div(self, divisor: f32) -> Self {
        Self::new(self.x / divisor, self.y / divisor)
    }
}

impl Neg for Vec2 {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}

impl AddAssign for Vec2 {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Vec2 {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Vec2 {
    fn sum<I: Iterator<Item = Self>>(vectors: I) -> Self {
        vectors.fold(Self::ZERO, Add::add)
    }
}

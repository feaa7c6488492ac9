//! Numbers as results show them.

/// Drops the last bits of a product of steps, so that 63.2 does not show as 63.199999999999996.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// Words a count of people: "1 person", "2 people".
pub fn people(count: u64) -> String {
    format!("{count} {}", if count == 1 { "person" } else { "people" })
}

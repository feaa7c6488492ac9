//! The free speeds that an agent's attributes give.

use crowd_core::Distribution;

use super::times::truncated_normal;
use crate::plan::json::Node;
use crate::{Error, Result};

/// The engine cuts a normal draw this many standard deviations from its mean.
const CUT_SDS: f64 = 3.0;
/// A normal distribution stands in for a cut one while it keeps this share of the spread.
const LEAST_SPREAD_KEPT: f64 = 0.9;

/// Reads the distribution of speeds. Vadere draws from a normal distribution until the speed is
/// between the least and the greatest.
///
/// Where those limits cut off more than the engine would, the result is another distribution within
/// them, with the mean of Vadere's draws and nearly their spread. A warning about it is then returned too.
pub(super) fn read(attributes: Node<'_>) -> Result<(Distribution, Option<String>)> {
    let number =
        |key, default| attributes.get(key).optional_number().map(|given| given.unwrap_or(default));
    let mean = number("speedDistributionMean", 1.34)?;
    let sd = number("speedDistributionStandardDeviation", 0.26)?;
    let least = number("minimumSpeed", 0.5)?;
    let most = number("maximumSpeed", 2.2)?;
    // Vadere too ignores the limits if there is no spread.
    if sd <= 0.0 || least <= (mean - CUT_SDS * sd).max(0.0) && most >= mean + CUT_SDS * sd {
        return Ok((Distribution::Normal { mean, sd }, None));
    }
    if least == most {
        return Ok((Distribution::Fixed(least), None));
    }
    let least = least.max(0.0);
    let (mean, sd) = truncated_normal(mean, sd, least, most).ok_or_else(|| {
        Error::new(format!(
            "speeds of {mean} ± {sd} m/s are never from `minimumSpeed` {least} to `maximumSpeed` {most}"
        ))
    })?;
    let room = (mean - least).min(most - mean);
    let (speed, message) = if room / CUT_SDS >= LEAST_SPREAD_KEPT * sd {
        let sd = sd.min(room / CUT_SDS);
        (Distribution::Normal { mean, sd }, format!("as {mean:.2} ± {sd:.2}"))
    } else {
        // An even draw reaches √3 standard deviations from its mean.
        let half = room.min(3f64.sqrt() * sd);
        let (min, max) = ((mean - half).max(least), mean + half);
        (Distribution::Uniform { min, max }, format!("evenly from {min:.2} to {max:.2}"))
    };
    let warning = format!(
        "to stay from `minimumSpeed` to `maximumSpeed` with Vadere's mean, speeds are drawn {message} m/s"
    );
    Ok((speed, Some(warning)))
}

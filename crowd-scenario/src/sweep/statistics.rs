//! The mean of some evacuation times, its confidence interval, and their 95th percentile.

use std::f64::consts::FRAC_PI_2;

/// What some evacuation times come to, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many runs emptied.
    pub emptied: usize,
    /// How many runs did not empty, whether they were unfinished or had casualties. If any, the mean is too low.
    pub unfinished: usize,
    /// The mean time of the runs that emptied.
    pub mean: f64,
    /// The sample standard deviation of those times. `None` if fewer than two runs emptied.
    pub deviation: Option<f64>,
    /// The mean's 95% confidence interval, by Student's t.
    pub interval: Option<[f64; 2]>,
    /// The 95th percentile, interpolated between the two nearest runs, with the unfinished as the
    /// longest. `None` if it falls among those.
    pub percentile_95: Option<f64>,
}

impl Statistics {
    /// Sums up some evacuation times, or returns `None` if no run emptied.
    ///
    /// Among the times, `None` or one that is not finite stands for a run that did not empty.
    pub fn of(times: impl IntoIterator<Item = Option<f64>>) -> Option<Self> {
        let all = Vec::from_iter(times);
        let mut times =
            Vec::from_iter(all.iter().flatten().copied().filter(|time| time.is_finite()));
        times.sort_by(f64::total_cmp);
        let emptied = times.len();
        let count = times.len() as f64;
        let mean = times.iter().copied().reduce(|sum, time| sum + time)? / count;
        let deviation = (emptied > 1).then(|| {
            (times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
        });
        let interval = deviation
            .map(|deviation| student(emptied - 1) * deviation / count.sqrt())
            .map(|half| [mean - half, mean + half]);
        let rank = 0.95 * (all.len() - 1) as f64;
        let around = times.get(rank.floor() as usize).zip(times.get(rank.ceil() as usize));
        let percentile_95 = around.map(|(low, high)| low + (high - low) * rank.fract());
        Some(Self {
            emptied,
            unfinished: all.len() - emptied,
            mean,
            deviation,
            interval,
            percentile_95,
        })
    }
}

/// The t that |T| stays below 95% of the time, by bisection on Abramowitz and Stegun's 26.7.3 and 26.7.4.
fn student(freedom: usize) -> f64 {
    let within = |angle: f64| {
        let (sine, cosine) = angle.sin_cos();
        let is_odd = freedom % 2 == 1;
        let mut term = if is_odd { cosine } else { 1.0 };
        let mut sum = 0.0;
        for power in (freedom % 2..freedom - 1).step_by(2) {
            sum += term;
            term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
        }
        if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
    };
    let (low, _) = (0..50).fold((0.0, FRAC_PI_2), |(low, high), _| {
        let middle = 0.5 * (low + high);
        if within(middle) < 0.95 { (middle, high) } else { (low, middle) }
    });
    (freedom as f64).sqrt() * low.tan()
}

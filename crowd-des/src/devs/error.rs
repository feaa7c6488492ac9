//! The errors of the DEVS kernel.

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. Models are named by their path, as `shop/till`, and ports as
/// `shop/till.served`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// A time advance is negative or NaN, or is finite and ends after 500 years.
    #[error(
        "the time advance of {model} is {advance} at {time} s, but must be 0 or more and end within 500 years, or be infinite"
    )]
    #[non_exhaustive]
    TimeAdvance { model: String, advance: f64, time: f64 },

    /// The host gave a time that is past, NaN, or after 500 years.
    #[error("the time is {time}, but must be from the present {now} s to 500 years")]
    #[non_exhaustive]
    Time { time: f64, now: f64 },

    /// Two ports cannot be coupled or decoupled.
    #[error("the coupling from {from} to {to} {reason}")]
    #[non_exhaustive]
    Coupling { from: String, to: String, reason: &'static str },

    /// An instant has more rounds than the [limit](super::Simulator::set_round_limit).
    #[error("{model} loops at {time} s: it is due again after {rounds} rounds at that instant")]
    #[non_exhaustive]
    EndlessLoop { model: String, time: f64, rounds: u64 },

    /// A round has more than 2²⁴ messages, sent or delivered.
    #[error("{model} sends past the limit of {limit} messages in one round, at {time} s")]
    #[non_exhaustive]
    TooManyMessages { model: String, time: f64, limit: usize },

    /// A model sent or read on a port that is not its own.
    #[error("{model} used a port that is not its own, at {time} s")]
    #[non_exhaustive]
    ForeignPort { model: String, time: f64 },

    /// A model cannot take what was asked of it.
    #[error("{model} {reason}")]
    #[non_exhaustive]
    Structure { model: String, reason: &'static str },

    /// The model has been removed.
    #[error("the model is not in the network")]
    UnknownModel,

    /// The port's model has been removed.
    #[error("the port is not in the network")]
    UnknownPort,

    /// A [change](super::Context::change) that a model asked for has failed.
    #[error("a change that {model} asked for failed: {error}")]
    #[non_exhaustive]
    Change { model: String, error: Box<Error> },
}

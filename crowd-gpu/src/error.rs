//! What can go wrong with a device, and what to do about it.

/// The result of a call that needs a device.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why the GPU cannot do something. A simulation wraps it: see [`Error::within`].
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// The machine has no GPU that wgpu can use.
    #[error(
        "no GPU was found ({cause}); install a Vulkan, Metal or DX12 driver, such as Mesa's lavapipe, or use the CPU backend"
    )]
    #[non_exhaustive]
    NoAdapter { cause: String },

    /// The device falls short of what a step needs.
    #[error(
        "the device's {limit} is {has}, but must be at least {needs}; request it with wgpu's default limits"
    )]
    #[non_exhaustive]
    WeakDevice { limit: &'static str, has: u32, needs: u32 },

    /// The device was reset, removed or destroyed, or it has left work undone.
    #[error(
        "the GPU was lost ({cause}); the world is as it was last read, and a new simulation needs a new device"
    )]
    #[non_exhaustive]
    Lost { cause: String },

    /// The device has no memory left.
    #[error("the GPU is out of memory; use fewer people or larger cells, or the CPU backend")]
    OutOfMemory,

    /// The people, with the sources' next ones, do not fit in one buffer.
    #[error(
        "{people} people are past this device's limit of {most}; use fewer, a device with larger storage buffers, or the CPU backend"
    )]
    #[non_exhaustive]
    TooManyPeople { people: u64, most: u64 },

    /// Something that grows with the plan does not fit in one buffer.
    #[error(
        "{what} would take {bytes} bytes, but the device's buffers hold {most}; use larger cells, a device with larger storage buffers, or the CPU backend"
    )]
    #[non_exhaustive]
    TooLarge { what: &'static str, bytes: u64, most: u64 },

    /// The driver limits an invocation's work, as lavapipe does, and somebody needed more.
    #[error(
        "the GPU's driver cut a step short, since somebody has thousands of people or walls within reach; spread the crowd, simplify the plan, or use another device or the CPU backend"
    )]
    CutShort,

    /// A host's WGSL does not compile. Line numbers are those of its own source.
    #[error("the shader {name:?} does not compile; it must define `{signature}`\n{message}")]
    #[non_exhaustive]
    Shader { name: String, signature: String, message: String },

    /// A part of the simulation has no form that runs on a GPU.
    #[error("{part} cannot run on the GPU; {advice}")]
    #[non_exhaustive]
    Unsupported { part: String, advice: &'static str },

    /// Too many [values](crate::GpuBackend::set_values) were given.
    #[error("{given} values were given, but a shader can have {most}")]
    #[non_exhaustive]
    TooManyValues { given: usize, most: usize },

    /// The driver or wgpu refused something that should work.
    #[error("the GPU's driver has failed; update it, or use the CPU backend\n{message}")]
    #[non_exhaustive]
    Driver { message: String },
}

impl Error {
    /// The GPU's error in one that a builder or a simulation has returned, if there is one.
    pub fn within(error: &crowd_core::Error) -> Option<&Self> {
        match error {
            crowd_core::Error::Part(cause) => cause.downcast_ref(),
            crowd_core::Error::Setup(problems) => {
                problems.iter().find_map(|problem| Self::within(&problem.error))
            }
            _ => None,
        }
    }

    pub(crate) fn lost(cause: impl ToString) -> Self {
        Self::Lost { cause: cause.to_string() }
    }
}

impl From<Error> for crowd_core::Error {
    fn from(error: Error) -> Self {
        Self::part(error)
    }
}

//! How much a program may take.

use std::time::Duration;

/// Bounds on compiling a program and on each run of it. A program cannot catch reaching one.
///
/// | limit | default |
/// |---|---|
/// | steps | 400 million, plus 16 for each byte of input |
/// | memory | 1 GiB, plus the input as read and 4 bytes for each byte of it |
/// | depth of programs and data | 1,024 |
/// | depth of calls | 10,000 |
/// | time | none |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) steps: Option<u64>,
    pub(crate) memory: Option<usize>,
    pub(crate) depth: usize,
    pub(crate) calls: usize,
    /// Whether `calls` was set by itself, so that `depth` leaves it alone.
    has_own_calls: bool,
    pub(crate) timeout: Option<Duration>,
    eager: bool,
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The work of a run.
    Steps,
    /// The memory of a run.
    Memory,
    /// How deeply a program or a value is nested.
    Depth,
    /// How many function calls are in progress.
    Calls,
    /// The time that a run takes.
    Time,
    /// The host cancelled the run, through `Session::cancel_when`.
    Cancelled,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: None,
            memory: None,
            depth: 1_024,
            calls: 10_000,
            has_own_calls: false,
            timeout: None,
            eager: false,
        }
    }
}

impl Limits {
    /// Allows this many steps, whatever the size of the input. A step is about one operator or one item.
    ///
    /// ```
    /// # use jsonglot_value::Limits;
    /// let small_rules = Limits::default().steps(100_000);
    /// ```
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Allows this many bytes for what is read from the input, what is computed and what is written.
    ///
    /// ```
    /// # use jsonglot_value::Limits;
    /// let small_rules = Limits::default().memory(16 << 20);
    /// ```
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Allows programs and data to nest this deep, and calls too unless [`Limits::calls`] is set.
    ///
    /// ```
    /// # use jsonglot_value::Limits;
    /// let shallow = Limits::default().depth(64);
    /// ```
    #[must_use]
    pub fn depth(self, depth: usize) -> Self {
        Self { depth, calls: if self.has_own_calls { self.calls } else { depth }, ..self }
    }

    /// Allows calls to nest this deep, whatever [`Limits::depth`] is.
    ///
    /// ```
    /// # use jsonglot_value::Limits;
    /// let recursive = Limits::default().calls(50_000).depth(64);
    /// assert_eq!(recursive, Limits::default().depth(64).calls(50_000));
    /// ```
    #[must_use]
    pub fn calls(self, calls: usize) -> Self {
        Self { calls, has_own_calls: true, ..self }
    }

    /// Allows a run this much time.
    ///
    /// ```
    /// # use jsonglot_value::Limits;
    /// let interactive = Limits::default().timeout(std::time::Duration::from_millis(50));
    /// ```
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// How many bytes a loop may take before it looks for garbage among them.
    pub(crate) fn garbage(&self) -> usize {
        if self.eager { 0 } else { (self.memory_for(0) / 64).clamp(4 << 10, 1 << 20) }
    }

    /// Whether any limit has been set that a run must look at from its start.
    #[inline(always)]
    pub(crate) fn is_strict(&self) -> bool {
        self.steps.is_some() | self.memory.is_some() | self.timeout.is_some()
    }

    pub(crate) fn steps_for(&self, input: usize) -> u64 {
        self.steps.unwrap_or((input as u64).saturating_mul(16).saturating_add(400_000_000))
    }

    #[inline]
    pub(crate) fn memory_for(&self, input: usize) -> usize {
        self.memory.unwrap_or(input.saturating_mul(5).saturating_add(1 << 30))
    }

    /// Says that a limit was reached, and how to raise it.
    pub(crate) fn message(&self, limit: Limit, input: usize) -> String {
        let (what, flag, method) = match limit {
            Limit::Steps => (format!("step limit of {}", self.steps_for(input)), "max-steps", "steps"),
            Limit::Memory => {
                (format!("memory limit of {} bytes", self.memory_for(input)), "max-memory", "memory")
            }
            Limit::Depth => (format!("nesting depth limit of {}", self.depth), "max-depth", "depth"),
            Limit::Calls => {
                let method = if self.has_own_calls { "calls" } else { "depth" };
                (format!("call depth limit of {}", self.calls), "max-depth", method)
            }
            Limit::Cancelled => return "the run was cancelled".into(),
            Limit::Time => {
                (format!("time limit of {:?}", self.timeout.unwrap_or_default()), "timeout", "timeout")
            }
        };
        format!("the {what} was exceeded; raise it with --{flag} or Limits::{method}")
    }
}

/// The methods of [`Limits`] that only jsonglot's own crates may use.
#[doc(hidden)]
#[easy_ext::ext(LimitsExt)]
pub impl Limits {
    fn has_timeout(&self) -> bool {
        self.timeout.is_some()
    }

    /// The memory limit before it grows with the input.
    fn base_memory(&self) -> usize {
        self.memory_for(0)
    }

    /// Whether any small amount of work stays within them.
    fn is_roomy(&self) -> bool {
        self.steps.is_none() && self.memory.is_none() && self.depth >= Limits::default().depth
    }

    /// The limits for reading an input that runs under these and under the others will be given.
    fn for_reading(self, other: Limits) -> Self {
        let memory = match (self.memory, other.memory) {
            (Some(mine), Some(theirs)) => Some(mine.max(theirs)),
            (mine, theirs) => mine.or(theirs).filter(|&bytes| bytes > Limits::default().memory_for(0)),
        };
        Self { memory, depth: self.depth.max(other.depth), ..Self::default() }
    }

    /// These limits, lowered where they allow more steps or memory than this.
    fn at_most(self, steps: u64, bytes: usize) -> Self {
        self.steps(self.steps_for(0).min(steps)).memory(self.memory_for(0).min(bytes))
    }

    /// For tests: a run reclaims garbage and builds indexes at every chance, however little that pays.
    fn eager(self) -> Self {
        Self { eager: true, memory: Some(self.memory_for(0)), ..self }
    }

    /// See [`Limits::eager`].
    #[inline]
    fn is_eager(&self) -> bool {
        self.eager
    }
}

//! The dialect's options.

use jsonglot_api::internal::{Options, Setting};

/// The release of the language whose answers are given where releases differ.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Edition {
    #[default]
    V2_2,
    V2_3,
}

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub edition: Edition,
    /// Whether the functions that AWS Step Functions adds are there.
    pub step_functions: bool,
}

impl Settings {
    pub const ALL: &[Setting] =
        &[Setting { name: "edition", values: &["2.2", "2.3"] }, Setting::flag("step-functions")];

    pub fn of(options: &Options) -> Self {
        Self {
            edition: if options.get("edition") == Some("2.3") { Edition::V2_3 } else { Edition::V2_2 },
            step_functions: options.flag("step-functions"),
        }
    }
}

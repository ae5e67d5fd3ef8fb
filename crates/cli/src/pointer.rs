//! JSON pointers (RFC 6901), as `--items` takes them.

use std::fmt;
use std::str::FromStr;

#[derive(Clone)]
pub struct Pointer {
    text: String,
    /// The keys or positions that lead from the top of a document.
    pub steps: Vec<String>,
}

impl FromStr for Pointer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if !text.is_empty() && !text.starts_with('/') {
            return Err(format!(
                "a JSON pointer has a slash before each key, as in /{}",
                text.replace('.', "/")
            ));
        } else if text.split('~').skip(1).any(|rest| !rest.starts_with(['0', '1'])) {
            return Err("in a JSON pointer, a key's ~ is written ~0 and its / is written ~1".into());
        }
        let steps = text.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~")).collect();
        Ok(Self { text: text.into(), steps })
    }
}

impl fmt::Display for Pointer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

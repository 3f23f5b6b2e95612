//! The error type, and the exit code of each kind of failure.

use serde::{Deserialize, Serialize};
use std::{fmt, path::Path};

/// What went wrong. The discriminant is the process exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// I/O or MPI failed, no checkpoint is sound, or a benchmark missed its target.
    Failure = 1,
    /// The command line or the case is wrong.
    Input = 2,
    /// The solution left the physical range.
    Diverged = 3,
}

/// A failure with the message that the user reads. It can travel between ranks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn failure(message: impl Into<String>) -> Self {
        Self::new(Kind::Failure, message)
    }

    pub fn input(message: impl Into<String>) -> Self {
        Self::new(Kind::Input, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Names the action and the file in a library's error.
pub trait OrCannot<T> {
    /// On failure: "cannot `action` `path`: cause".
    fn or_cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: fmt::Display> OrCannot<T> for std::result::Result<T, E> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| {
            // HDF5 breaks the line inside some of its messages.
            Error::failure(format!("cannot {action} {}: {}", path.display(), cause.to_string().replace('\n', "")))
        })
    }
}

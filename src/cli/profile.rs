//! `logrel profile`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Profile {}

impl Profile {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

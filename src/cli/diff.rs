//! `logrel diff`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Diff {}

impl Diff {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

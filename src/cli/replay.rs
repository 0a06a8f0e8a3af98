//! `logrel replay`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Replay {}

impl Replay {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

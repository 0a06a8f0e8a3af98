//! `logrel mutate`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Mutate {}

impl Mutate {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

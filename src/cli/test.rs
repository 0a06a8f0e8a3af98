//! `logrel test`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Test {}

impl Test {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

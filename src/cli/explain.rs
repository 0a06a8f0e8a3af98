//! `logrel explain`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Explain {}

impl Explain {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

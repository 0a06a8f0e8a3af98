//! `logrel lemmas`

use clap::Args;

use super::{Outcome, Status};

#[derive(Args)]
pub struct Lemmas {}

impl Lemmas {
    pub fn run(self) -> Outcome {
        Ok(Status::BadInput)
    }
}

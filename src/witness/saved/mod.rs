//! Witnesses as versioned JSON.

use super::Witness;
use crate::claim::Claim;

pub fn to_json(claim: &Claim, _witness: &Witness) -> String {
    claim.name.clone()
}

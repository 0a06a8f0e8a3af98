//! The verdict of a claim at each index.

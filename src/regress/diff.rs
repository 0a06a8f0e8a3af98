//! Finds claims on which two definitions disagree.

//! Small edits of a definition, and whether its tests notice them.

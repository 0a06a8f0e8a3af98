//! JUnit XML, for continuous integration.

//! The integration tests, in one binary.

mod notation;
mod support;

//! The service on a free port of loopback, against a naive scan.

mod documents;
mod lines;
mod mounting;
mod safety;
mod support;
mod switching;

//! Every integration test, in one binary because linking Bevy is slow.

mod corpus;
mod rigs;
mod roles;

//! Every integration test, in one binary because linking Bevy is slow.

mod corpus;
mod figures;
mod fit;
mod motors;
mod profile_file;
mod rigs;
mod roles;

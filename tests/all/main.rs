//! Every integration test, in one binary because linking Bevy is slow.

mod corpus;
mod figures;
mod fit;
mod fit_corpus;
mod motors;
mod profile_file;
mod rig_command;
mod rigs;
mod roles;

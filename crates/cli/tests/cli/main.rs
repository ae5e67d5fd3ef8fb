//! The `jsonglot` binary, run as a user runs it. Messages are held in transcripts under `snapshots/`.
#![cfg(test)]

mod authoring;
mod endless;
mod files;
mod folder;
mod huge;
mod manual;
mod matching;
mod run;
mod shapes;
mod sql;
mod streams;

//! End-to-end tests, through the binary and the public library.

mod support;

mod baseline;
mod check;
mod configuration;
mod formats;
mod generated;
mod html;
mod input;
mod library;
mod limits;
mod overwriting;
mod projects;
mod proofs;
mod rule_pages;
mod server;
mod show;
mod simulate;
mod snapshots;
mod suppression;
mod unread;
mod watch;
mod world;

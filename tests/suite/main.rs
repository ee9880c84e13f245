//! Tests through the public API and the command. One binary keeps linking quick.

mod article;
mod axes;
mod cli_files;
mod cli_values;
mod conversion;
mod peers;
mod registry;
mod rotation;
mod support;
mod trajectory;

//! Implementations of other crates' traits: serde's for storing values, and mint's for passing them to other maths
//! libraries.
//!
//! They are kept apart from the types themselves, because a stored form must stay the same when a type's private fields
//! change, and because every value that comes back in must pass the type's own validation.

#[cfg(feature = "mint")]
mod mint;
mod serde;

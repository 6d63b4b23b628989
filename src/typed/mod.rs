//! Text as it arrives after keyboards, autocorrect, clipboards and text recognition have been at it.

mod characters;
mod code;
mod handle;
pub mod moment;

pub use characters::trim;
pub use code::{Malformed, TypedCode};
pub use handle::TypedHandle;

//! Text as it arrives after keyboards, autocorrect, clipboards and text recognition have been at it: backup
//! codes, handles and times. It uses no other module.

mod characters;
mod code;
mod handle;
pub mod moment;

pub use characters::{is_direction_mark, is_invisible, trim};
pub use code::{Malformed, TypedCode};
pub use handle::TypedHandle;

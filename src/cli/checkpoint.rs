//! `checkpoint` and `public-key`.

use super::print;
use crate::{
    error::{Error, Result},
    service::operator::Operator,
};

pub async fn checkpoint(operator: &Operator) -> Result<()> {
    let (note, is_whole) = operator.checkpoint().await?;
    print(note.trim_end())?;
    if is_whole {
        Ok(())
    } else {
        Err(Error::Failed("some events can't be sealed, and are not in it; run `keyledger verify`".into()))
    }
}

pub fn public_key(operator: &Operator, all: bool) -> Result<()> {
    operator.public_keys()?.into_iter().take(if all { usize::MAX } else { 1 }).try_for_each(print)
}

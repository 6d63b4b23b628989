//! `rebuild`.

use keyledger_proofs::progress::Progress;

use super::print;
use crate::{error::Result, service::operator::Operator};

pub async fn run(operator: &Operator) -> Result<()> {
    let mut progress = Progress::new("Rebuilding");
    let (events, mended) = operator.rebuild(&mut progress).await?;
    progress.finish("the sound streams were rebuilt, and the damaged ones left as they are")?;
    print(format_args!("Rebuilt the projections from {events} events. Streams that needed it: {mended}."))
}

//! `close` and `erase`.

use clap::{Args, ValueEnum};
use keyledger_aggregates::{CustomerId, customer::CloseReason};

use super::print;
use crate::{error::Result, service::operator::Operator};

#[derive(Args)]
pub struct Ending {
    /// The customer's id. A handle won't do: it may be someone else's by now
    #[arg(value_parser = |text: &str| text.parse::<CustomerId>().map_err(|_| "give the id that `keyledger replay HANDLE` shows"))]
    id: CustomerId,
    #[arg(long, ignore_case = true)]
    reason: Reason,
}

#[derive(Clone, Copy, ValueEnum)]
enum Reason {
    CustomerRequest,
    LostAccess,
    Fraud,
    Retention,
}

impl Ending {
    pub async fn close(self, operator: &Operator) -> Result<()> {
        operator.close_account(self.id, self.reason()).await?;
        print(format_args!("Closed {}", self.id))
    }

    pub async fn erase(self, operator: &Operator) -> Result<()> {
        operator.erase(self.id, self.reason()).await?;
        print(format_args!("Erased {}", self.id))
    }

    fn reason(&self) -> CloseReason {
        match self.reason {
            Reason::CustomerRequest => CloseReason::CustomerRequest,
            Reason::LostAccess => CloseReason::LostAccess,
            Reason::Fraud => CloseReason::Fraud,
            Reason::Retention => CloseReason::Retention,
        }
    }
}

//! Anyone's postgres-es program can fold the log with the aggregates crate.

use cqrs_es::{AggregateContext, EventStore, persist::PersistedEventStore};
use keyledger_aggregates::{Customer, customer::Status};
use postgres_es::{PostgresEventRepository, default_postgress_pool};
use serde_json::json;

use crate::harness::{App, Backend};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn stock_postgres_es_folds_a_stream_to_the_same_state() {
    let app = App::start(Backend::Postgres).await;
    let ada = app.active("ada").await;
    let token = app.recover("ada", &ada.codes[0]).await.token();
    let account = app.add_passkey(&token, &mut app.device()).await.is(201);

    let repository = PostgresEventRepository::new(default_postgress_pool(&app.db.url).await);
    let store = PersistedEventStore::<_, Customer>::new_event_store(repository);
    let mut loaded = store.load_aggregate(&ada.id).await.unwrap();
    let customer = loaded.aggregate();

    assert_eq!((customer.status(), &account["status"]), (Status::Active, &json!("active")));
    assert_eq!(json!(customer.recovery().unwrap().opened_at), account["recovery"]["opened_at"]);
    assert_eq!(json!(customer.batch().unwrap().remaining()), account["backup_codes"]["remaining"]);
    assert_eq!(
        customer.passkeys().iter().map(|key| key.provisional).collect::<Vec<_>>(),
        [false, false, true]
    );
}

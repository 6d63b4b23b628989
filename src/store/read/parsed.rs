//! The snapshots that session checks have lately parsed. Each check still asks the database for the snapshot's MAC,
//! and only an equal MAC spares it the text. So this changes no answer, and a revocation shows on the next request.

use std::{
    any::Any,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use keyledger_projections::Projection;
use uuid::Uuid;

use super::stream::Stream;

/// Each stream has one place, and takes it from whichever had it last.
const PLACES: usize = 1024;

/// A stream, with the MAC of the snapshot that it was read from.
pub type Parsed<P> = (String, Arc<Stream<P>>);
type Place = Option<(String, Arc<dyn Any + Send + Sync>)>;

pub struct ParsedSnapshots(Vec<Mutex<Place>>);

impl ParsedSnapshots {
    pub fn new() -> Self {
        Self((0..PLACES).map(|_| Mutex::default()).collect())
    }

    pub fn get<P: Projection>(&self, id: Uuid) -> Option<Parsed<P>> {
        let (mac, stream) = self.place(id).clone()?;
        Some((mac, stream.downcast::<Stream<P>>().ok().filter(|stream| stream.id == id)?))
    }

    pub fn put<P: Projection>(&self, (mac, stream): Parsed<P>) {
        let mut place = self.place(stream.id);
        *place = Some((mac, stream));
    }

    fn place(&self, id: Uuid) -> MutexGuard<'_, Place> {
        self.0[id.as_u128() as usize % PLACES].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

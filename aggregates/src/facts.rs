//! The shape that both aggregates give their events.

/// Declares each fact beside its one name, which is both the payload's tag and the `event_type`.
macro_rules! facts {
    ($($(#[$doc:meta])* $name:literal => $variant:ident $({ $($field:ident: $type:ty),* $(,)? })?,)*) => {
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(tag = "type")]
        #[non_exhaustive]
        pub enum Fact {
            $($(#[$doc])* #[serde(rename = $name)] $variant $({ $($field: $type),* })?,)*
        }

        impl Fact {
            /// Every `event_type` that this release knows.
            pub const NAMES: &[&str] = &[$($name),*];

            /// For each of those, its members and their Rust types, to describe payloads by.
            #[doc(hidden)]
            pub const MEMBERS: &[&[(&str, &str)]] = &[$(&[$($((stringify!($field), stringify!($type))),*)?]),*];

            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $name,)*
                }
            }
        }

        impl cqrs_es::DomainEvent for Event {
            fn event_type(&self) -> String {
                self.fact.name().to_owned()
            }

            fn event_version(&self) -> String {
                "1".to_owned()
            }
        }
    };
}

pub(crate) use facts;

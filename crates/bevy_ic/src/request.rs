use std::fmt::Debug;

use bevy::{prelude::*, tasks::ConditionalSendFuture};
use ic_client::Client;

use crate::{Error, IcSystems, bridge::Bridge};

/// A message that asks the client for something, and is answered by one [`Outcome`].
pub trait Request: Message + Clone + Debug {
    /// What success yields.
    type Output: Debug + Send + Sync + 'static;
}

/// The answer to a [`Request`].
#[derive(Message, Debug)]
#[non_exhaustive]
pub struct Outcome<R: Request> {
    /// What was asked.
    pub request: R,
    /// How it went.
    pub result: Result<R::Output, Error>,
}

/// The system that sends one kind of request, for ordering kinds within a frame.
#[derive(SystemSet, Debug, Clone, PartialEq, Eq, Hash)]
struct Sending(usize);

/// How many kinds of request are registered.
#[derive(Resource, Default)]
struct Kinds(usize);

pub(crate) trait AddRequest {
    /// Registers `R` and its outcome. Within a frame, kinds start in the order of these calls.
    fn add_request<R: Request, F>(&mut self, work: fn(Client, R) -> F) -> &mut Self
    where
        F: ConditionalSendFuture<Output = Result<R::Output, Error>> + 'static;
}

impl AddRequest for App {
    fn add_request<R: Request, F>(&mut self, work: fn(Client, R) -> F) -> &mut Self
    where
        F: ConditionalSendFuture<Output = Result<R::Output, Error>> + 'static,
    {
        let send = move |mut requests: MessageReader<R>, bridge: Res<Bridge>| {
            for request in requests.read().cloned() {
                let asked = request.clone();
                bridge.run(
                    move |client| work(client, asked),
                    |result, world| answer(world, request, result),
                );
            }
        };
        let mut kinds = self.world_mut().get_resource_or_init::<Kinds>();
        kinds.0 += 1;
        let (previous, own) = (Sending(kinds.0 - 1), Sending(kinds.0));
        let send = send.run_if(on_message::<R>).in_set(IcSystems::Send).in_set(own).after(previous);
        self.add_message::<R>().add_message::<Outcome<R>>().add_systems(Last, send)
    }
}

pub(crate) fn answer<R: Request>(world: &mut World, request: R, result: Result<R::Output, Error>) {
    world.write_message(Outcome { request, result });
}

/// Declares request messages, each with a constructor that takes its fields in order.
macro_rules! requests {
    ($($(#[$doc:meta])* $name:ident -> $output:ty { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Message, Debug, Clone)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $name {
            /// Makes the request.
            pub fn new($($field: impl Into<$type>),*) -> Self {
                Self { $($field: $field.into()),* }
            }
        }

        impl $crate::Request for $name {
            type Output = $output;
        }
    )*};
}
pub(crate) use requests;

//! Channels, operations, and the choice among guards.

use std::collections::VecDeque;
use std::fmt::{self, Display};
use std::sync::Arc;

use crate::action::attempt::forbid_in_attempt;
use crate::action::random;
use crate::action::{step, when};
use crate::data::list::{Badged, Items};
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::{context, is_in_action, remark};
use crate::seam::look::is_looking;
use crate::seam::value::Value;
use crate::seam::{Badge, Construct, Kind, Label, Pid, Remark};

/// Compiled code finds none only in a destructor, while it is being unwound.
const NO_MESSAGE: &str = "a message is waiting";

/// A message, and its sender if that one waits.
#[derive(Clone, PartialEq)]
pub struct Letter<T>(pub T, pub Option<Pid>);

impl<T: fmt::Debug> fmt::Debug for Letter<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)?;
        self.1
            .map_or(Ok(()), |sender| write!(formatter, " from {sender:?}"))
    }
}

impl<T: Value> Badged for Letter<T> {
    fn badge(&self) -> Badge {
        Badge {
            rank: 0,
            owner: self.1,
        }
    }
}

/// An unbounded first-in, first-out channel for any number of senders and receivers.
///
/// A clone is the same channel, so a message can carry one for its reply. Two are equal just if
/// they are the same channel.
#[derive(Clone)]
pub struct Channel<T: Value> {
    /// `None` in a variable of the notation that has not been given a channel.
    mailbox: Option<Arc<Mailbox<T>>>,
}

struct Mailbox<T> {
    name: String,
    letters: Shared<VecDeque<Letter<T>>>,
    /// Under a check, which channel it is. An address cannot tell, since each replay makes its own
    /// mailbox, and may be handed that of an earlier one.
    stamp: Option<u64>,
}

impl<T: Value> PartialEq for Channel<T> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.mailbox, &other.mailbox) {
            (Some(one), Some(other)) if one.stamp.is_some() => one.stamp == other.stamp,
            (Some(one), Some(other)) => Arc::ptr_eq(one, other),
            (one, other) => one.is_none() && other.is_none(),
        }
    }
}

impl<T: Value> Eq for Channel<T> {}

impl<T: Value> fmt::Debug for Channel<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.mailbox {
            Some(mailbox) if is_looking() => mailbox.letters.fmt(formatter),
            Some(mailbox) => write!(formatter, "<{}>", mailbox.name),
            None => formatter.write_str("<no channel>"),
        }
    }
}

/// The first value of a variable whose type is called `Channel`, if that is the user's own.
pub trait OtherChannel: Default {
    /// Its default.
    #[doc(hidden)]
    fn __unset() -> Self {
        Self::default()
    }
}

impl<T: Default> OtherChannel for T {}

impl<T: Value> Channel<T> {
    /// A channel that traces call `name`.
    pub fn new(name: impl Display) -> Self {
        let letters = Shared::named(&name, VecDeque::new()).__part_of(Construct::Channel, &name);
        let mailbox = Mailbox {
            name: name.to_string(),
            stamp: context::is_checking().then(|| letters.__stamp()),
            letters,
        };
        Channel {
            mailbox: Some(Arc::new(mailbox)),
        }
    }

    /// The first value of `chan(int) c;`.
    #[doc(hidden)]
    pub fn __unset() -> Self {
        Channel { mailbox: None }
    }

    #[inline]
    #[track_caller]
    fn mailbox(&self) -> &Mailbox<T> {
        self.mailbox.as_deref().expect(
            "this variable has no channel yet; receive or assign one first, or make a channel with \
             `chan c(int);`",
        )
    }

    /// Sends without waiting.
    #[track_caller]
    pub fn send(&self, message: T) {
        self.__send(
            Label::here(&format_args!("send {}", self.mailbox().name)),
            message,
        );
    }

    /// Sends, and waits until the message is received.
    #[track_caller]
    pub fn synch_send(&self, message: T) {
        self.__synch_send(
            Label::here(&format_args!("synch_send {}", self.mailbox().name)),
            message,
        );
    }

    /// Waits for a message, and takes the oldest.
    #[track_caller]
    pub fn receive(&self) -> T {
        self.__receive(Label::here(&format_args!(
            "receive {}",
            self.mailbox().name
        )))
    }

    /// Whether no message waits.
    pub fn is_empty(&self) -> bool {
        summed_up(|| Items(&self.mailbox().letters).is_empty())
    }

    #[track_caller]
    fn post(&self, label: Label<'_>, letter: Letter<T>) {
        let letters = Items(&self.mailbox().letters);
        summed_up(|| step(Kind::Operation, label, || letters.put(letter)));
    }
}

impl<T: Value> Mailbox<T> {
    /// Waits for a letter, and takes the oldest. Only a process that has stopped gets none.
    fn collect(&self, label: Label<'_>) -> Option<Letter<T>> {
        let letters = Items(&self.letters);
        // Inside another action it cannot block, and panics instead.
        let may_block = !is_in_action();
        let is_ready = || {
            if may_block {
                letters.can_take()
            } else {
                !letters.is_empty()
            }
        };
        when(Kind::Waiting, label, is_ready, || letters.take())
    }
}

impl<T: Value> Channel<T> {
    #[doc(hidden)]
    #[track_caller]
    pub fn __send(&self, label: Label<'_>, message: T) {
        self.post(label, Letter(message, None));
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn __synch_send(&self, label: Label<'_>, message: T) {
        let me = context::pid();
        self.post(label, Letter(message, Some(me)));
        summed_up(|| {
            when(
                Kind::Resume,
                label,
                || !Items(&self.mailbox().letters).has(me),
                || (),
            )
        });
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn __receive(&self, label: Label<'_>) -> T {
        self.__try_receive(label).expect(NO_MESSAGE)
    }

    /// The same for a process that may stop by returning, and then gets nothing.
    #[doc(hidden)]
    #[track_caller]
    pub fn __try_receive(&self, label: Label<'_>) -> Option<T> {
        let mailbox = self.mailbox();
        summed_up(|| Some(mailbox.collect(label)?.0))
    }

    /// Inside an action: how many messages wait.
    #[doc(hidden)]
    pub fn __len(&self) -> usize {
        summed_up(|| Items(&self.mailbox().letters).len())
    }

    /// Inside an action: the position of the oldest message.
    #[doc(hidden)]
    pub fn __oldest(&self) -> Option<usize> {
        (!self.is_empty()).then_some(0)
    }

    /// Inside an action: the position of the accepted message of least rank, the oldest first.
    #[doc(hidden)]
    pub fn __find(&self, mut rank: impl FnMut(T) -> Option<i64>) -> Option<usize> {
        let ranked = self
            .mailbox()
            .letters
            .get()
            .into_iter()
            .enumerate()
            .filter_map(|(at, letter)| Some((rank(letter.0)?, at)));
        ranked.min().map(|(_, at)| at)
    }

    /// Inside an action: takes the message at a position.
    #[doc(hidden)]
    pub fn __remove(&self, position: usize) -> Letter<T> {
        self.__try_remove(position).expect(NO_MESSAGE)
    }

    /// The same for a process that may stop by returning, and then gets nothing.
    #[doc(hidden)]
    pub fn __try_remove(&self, position: usize) -> Option<Letter<T>> {
        Items(&self.mailbox().letters).remove(position)
    }
}

/// An operation that one process calls and another serves, in a rendezvous.
pub struct Operation<A: Value, R: Value = ()> {
    calls: Channel<A>,
    replies: Shared<VecDeque<(Pid, R)>>,
}

/// A reply, and its caller.
impl<R: Value> Badged for (Pid, R) {
    fn badge(&self) -> Badge {
        Badge {
            rank: 0,
            owner: Some(self.0),
        }
    }
}

impl<A: Value, R: Value> Operation<A, R> {
    /// An operation that traces call `name`.
    pub fn new(name: impl Display) -> Self {
        Operation {
            calls: Channel::new(&name),
            replies: Shared::named(format_args!("replies of {name}"), VecDeque::new())
                .__part_of(Construct::Replies, &name),
        }
    }

    /// Calls the operation, and waits until it has been served.
    #[track_caller]
    pub fn call(&self, arguments: A) -> R {
        self.__call(
            Label::here(&format_args!("call {}", self.calls.mailbox().name)),
            arguments,
        )
    }

    /// Waits for the oldest call, and answers it with what `serve` returns.
    #[track_caller]
    pub fn accept(&self, serve: impl FnOnce(A) -> R) {
        let text = format!("in {}", self.calls.mailbox().name);
        let label = Label::here(&text);
        let Letter(arguments, caller) =
            summed_up(|| self.calls.mailbox().collect(label)).expect(NO_MESSAGE);
        self.__reply(label, caller, serve(arguments));
    }
}

impl<A: Value, R: Value> Operation<A, R> {
    #[doc(hidden)]
    pub fn __calls(&self) -> &Channel<A> {
        &self.calls
    }

    #[doc(hidden)]
    pub fn __call(&self, label: Label<'_>, arguments: A) -> R {
        self.__try_call(label, arguments).expect(NO_MESSAGE)
    }

    /// The same for a process that may stop by returning, and then gets nothing.
    #[doc(hidden)]
    pub fn __try_call(&self, label: Label<'_>, arguments: A) -> Option<R> {
        let me = context::pid();
        self.calls.post(label, Letter(arguments, Some(me)));
        let replies = Items(&self.replies);
        let take = || Some(replies.withdraw(me)?.1);
        summed_up(|| when(Kind::Resume, label, || replies.has(me), take))
    }

    #[doc(hidden)]
    pub fn __reply(&self, label: Label<'_>, caller: Option<Pid>, result: R) {
        if let Some(caller) = caller {
            let text = format_args!("reply to {}", self.calls.mailbox().name);
            let reply = || Items(&self.replies).put((caller, result));
            summed_up(|| {
                step(
                    Kind::Operation,
                    Label {
                        text: &text,
                        ..label
                    },
                    reply,
                )
            });
        }
    }
}

/// A guard that can be picked.
#[derive(Clone, Copy)]
pub struct Ready {
    /// Its number.
    pub guard: usize,
    /// The position of its message.
    pub position: usize,
}

/// The guards of a guarded `if`, `do` or `in` in one state.
#[derive(Default)]
pub struct Guards {
    ready: Vec<Ready>,
    /// Whether some guard's condition is true.
    pub open: bool,
}

impl Guards {
    /// Notes a guard whose condition is true, with the position of each message that it could take.
    pub fn offer(&mut self, guard: usize, positions: impl IntoIterator<Item = usize>) {
        self.open = true;
        for position in positions {
            self.ready.push(Ready { guard, position });
        }
    }

    /// Any ready guard, with its message's position. `text_of` gives a guard's text by its number.
    pub fn pick<T: Display>(&self, text_of: impl Fn(usize) -> T) -> Option<Ready> {
        if self.ready.len() <= 1 {
            return self.ready.first().copied();
        }
        forbid_in_attempt("a choice among guards");
        let picked = self.ready[random::pick(self.ready.len())];
        if self.ready.iter().any(|other| other.guard != picked.guard) {
            let text = fmt::from_fn(|formatter| {
                write!(formatter, "picks the guard {}", text_of(picked.guard))
            });
            remark(Remark::Chose(&text));
        }
        Some(picked)
    }
}

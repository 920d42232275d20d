//! Channels in messages.

use cobegin::Property;
use cobegin::prelude::*;

use crate::common::{self, ends_with};
use crate::{closes, holds, violates};

#[test]
fn each_client_gets_its_own_reply() {
    ends_with(&["got"], &["[1, 4]"], || {
        program! {
            chan request(int, chan(int));
            int got[1:2];
            process Client[i = 1 to 2] {
                chan reply(int);
                send request(i, reply);
                receive reply(got[i]);
            }
            daemon process Server {
                int x; chan(int) back;
                while (true) { receive request(x, back); send back(x * x); }
            }
        }
    });
}

#[test]
fn a_channel_can_be_kept_compared_and_sent_on() {
    holds(|| {
        program! {
            chan request(chan(string, double) back), forward(back: chan(string, double));
            chan reply[1:2](string, double);
            chan(string, double) last;
            procedure answer(chan(string, double) to) { send to("two", 2); }
            process Client { string s; double d; send request(reply[1]); receive reply[1](s, d); }
            process Relay {
                chan(string, double) back;
                receive request(back);
                send forward(back);
                last = back;
                assert(back == reply[1] and back != reply[2]);
            }
            process Server {
                queue<chan(string, double)> pending;
                chan(string, double) back;
                if receive forward(back) -> push(pending, back) fi
                answer(pop(pending));
            }
            send last("again", 0.5);
            assert(not empty(last) and not empty(reply[1]) and empty(reply[2]));
        }
    });
}

#[test]
fn the_type_can_be_spelt_as_in_rust() {
    holds(|| {
        program! {
            chan request(Channel<int>);
            op lend() -> chan(int);
            process Client { chan reply(int); int x; send request(reply); receive reply(x); }
            process Server { Channel<int> back; receive request(back); send back(7); }
            process Owner { chan own(int); int x; in lend() -> return own; ni receive own(x); }
            process Guest { chan(int) other = lend(); send other(1); }
        }
    });
}

#[test]
fn ports_and_monitors_pass_channels_on() {
    ends_with(&["got"], &["3"], || {
        program! {
            monitor Desk: SS {
                chan(int) kept; cond filled;
                procedure put(chan(int) given) { kept = given; signal(filled); }
                procedure get(out chan(int) taken) { taken = kept; }
            }
            int got;
            process Client { chan reply(int); Server!ask(reply); receive reply(got); }
            process Server {
                chan(int) back, again;
                Client?ask(back);
                Desk.put(back);
                Desk.get(again);
                send again(3);
            }
        }
    });
}

#[derive(Clone, Debug, PartialEq)]
struct Request {
    number: i64,
    reply: cobegin::Channel<i64>,
}

#[procedure]
fn serve(requests: &cobegin::Channel<Request>) {
    let Request { number, reply } = requests.receive();
    reply.send(2 * number);
}

#[procedure]
fn ask(requests: &cobegin::Channel<Request>, number: i64) -> i64 {
    let reply = cobegin::Channel::new("reply");
    requests.send(Request {
        number,
        reply: reply.clone(),
    });
    reply.receive()
}

#[test]
fn a_clone_is_the_same_channel() {
    holds(|| {
        let requests = cobegin::Channel::new("requests");
        let (answers, _) =
            co_values! { [i in 1..=2] ask(&requests, i) || [_ in 0..2] serve(&requests) };
        assert_eq!(answers, [2, 4]);
        assert_eq!(requests, requests.clone());
        assert_ne!(requests, cobegin::Channel::new("requests"));
        assert_eq!(format!("{requests:?}"), "<requests>");
    });
}

#[test]
fn an_endless_server_has_few_states() {
    closes(|| {
        program! {
            chan request(int, chan(int));
            process Client[i = 1 to 2] {
                chan reply(int); int answer;
                while (true) { send request(i, reply); receive reply(answer); assert(answer == i); }
            }
            process Server {
                int x; chan(int) back;
                while (true) { receive request(x, back); send back(x); }
            }
        }
    });
}

#[test]
fn so_has_one_whose_clients_make_a_channel_for_each_request() {
    #[procedure]
    fn program() {
        let requests = cobegin::Channel::new("requests");
        co! {
            [i in 1..=2] loop { let answer = ask(&requests, i); assert(answer == 2 * i); }
            ||
            loop { serve(&requests); }
        }
    }
    closes(program);
}

#[test]
fn a_reply_on_the_wrong_channel_is_found() {
    violates(Property::Assertions, || {
        program! {
            chan request(int, chan(int));
            chan(int) back;
            process Client[i = 1 to 2] {
                chan reply(int); int answer;
                while (true) { send request(i, reply); receive reply(answer); assert(answer == i); }
            }
            // The servers share `back`.
            process Server[_k = 1 to 2] {
                int x;
                while (true) { receive request(x, back); send back(x); }
            }
        }
    });
}

#[test]
fn a_late_reply_reaches_the_old_channel_and_no_new_one() {
    closes(|| {
        program! {
            chan request(chan(int));
            sem room = 1;
            process Client {
                while (true) { chan reply(int); assert(empty(reply)); P(room); send request(reply); }
            }
            process Server {
                while (true) { chan(int) back; receive request(back); V(room); send back(1); }
            }
        }
    });
}

#[test]
fn which_channel_a_local_has_keeps_histories_apart() {
    #[procedure]
    fn never_uses(forbidden: usize) {
        let channels = [cobegin::Channel::new("a"), cobegin::Channel::new("b")];
        let mut chosen = cobegin::Channel::new("c");
        chosen.clone_from(&channels[choose(0..2)]);
        chosen.send(());
        assert(channels[forbidden].is_empty());
    }
    violates(Property::Assertions, || never_uses(0));
    violates(Property::Assertions, || never_uses(1));
}

#[test]
fn a_variable_without_a_channel_cannot_be_used() {
    let program = || {
        program! { process Server { chan(int) back; send back(1); } }
    };
    common::fails(&["has no channel yet", "replies.rs"], program);
    violates(Property::Assertions, program);
}

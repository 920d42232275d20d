//! One service, a counter that hands out numbers, with asynchronous and synchronous messages, RPC and rendezvous.
//! Try `--check` with each variant; in `shared_reply` a client can take another's answer.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main]
fn main() {
    let variant = variant(&["asynchronous", "synchronous", "rpc", "rendezvous"], &["shared_reply"]);
    program! {
        const n = 2;
        int got[1:n];
        match variant {
            "rpc" => {
                op take() -> int;
                monitor Counter { int total = 0; int next() { total++; return total; } }
                proc take() { return Counter.next(); }
                process Client[i = 1 to n] { got[i] = call take(); }
            }
            "rendezvous" => {
                op take() -> int;
                daemon process Server {
                    int total = 0;
                    while (true) in take() -> total++; return total; ni
                }
                process Client[i = 1 to n] { got[i] = call take(); }
            }
            "synchronous" => {
                chan request(int), reply[1:n](int), stop();
                process Server {
                    int total = 0, client, left = n;
                    do left > 0; receive request(client) -> total++; synch_send reply[client](total);
                    [] left > 0; receive stop() -> left--;
                    od
                }
                process Client[i = 1 to n] { synch_send request(i); receive reply[i](got[i]); synch_send stop(); }
            }
            _ => {
                chan request(int), reply[1:n](int, int);
                int address(int client) { return if variant == "shared_reply" { 1 } else { client }; }
                daemon process Server {
                    int total = 0, client;
                    while (true) { receive request(client); total++; send reply[address(client)](client, total); }
                }
                process Client[i = 1 to n] {
                    int whose;
                    send request(i);
                    receive reply[address(i)](whose, got[i]);
                    assert(whose == i);
                }
            }
        }
        assert(sum(got[1:n]) == n * (n + 1) / 2);
        write(got);
    }
}

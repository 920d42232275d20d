//! All words that a guess looks for, in students' languages. The notations' keywords are not here.
//!
//! They are folded, unless a comment says otherwise.

/// Patterns of words. A `*` at an end stands for any letters, or none.
pub struct Words(&'static [&'static str]);

impl Words {
    pub fn has(&self, word: &str) -> bool {
        self.0.iter().any(|pattern| {
            let stem = pattern.trim_matches('*');
            match (pattern.starts_with('*'), pattern.ends_with('*')) {
                (false, false) => word == stem,
                (false, true) => word.starts_with(stem),
                (true, false) => word.ends_with(stem),
                (true, true) => word.contains(stem),
            }
        })
    }
}

impl Words {
    /// Whether it has some part of a name, which need not be folded.
    pub fn has_part_of(&self, name: &str) -> bool {
        super::spelling::parts(name)
            .iter()
            .any(|part| self.has(part))
    }

    /// The word without a `*` that this one nearly spells.
    pub fn near(&self, word: &str) -> Option<&'static str> {
        let mut whole = self.0.iter().copied().filter(|own| !own.contains('*'));
        whole.find(|own| super::spelling::is_near(word, own))
    }
}

/// Whether a word is likely to be an order, such as `Usar` or `water`, and no type.
pub fn is_verb(written: &str, key: &str) -> bool {
    !written.starts_with(char::is_uppercase) || VERB_ENDINGS.has(key)
}

/// What a member of a family calls its index, where the header gives no name.
pub const USUAL_INDEX: &str = "id";

// Sections.

/// The names of the critical section.
pub const CRITICAL: &[&str] = &[
    "seccion critica",
    "critical section",
    "sc",
    "cs",
    "region critica",
    "critical region",
    "sezione critica",
    "kritisk seksjon",
    "kritisk region",
    "seccioncritica",
    "criticalsection",
    "critical", "zona critica", "s c", "c s",
    "section critique", "regiao critica", "secao critica", "临界区", "临界段", "临界区代码",
    "临界区代码段", "访问临界区", "访问临界资源", "使用临界资源", "臨界區", "임계 구역", "임계 영역",
    "임계구역", "크리티컬 섹션", "임계영역",
];
/// The names of the rest of a loop.
pub const NONCRITICAL: &[&str] = &[
    "seccion no critica",
    "non critical section",
    "noncritical section",
    "snc",
    "ncs",
    "no critica",
    "no critical section",
    "sezione non critica",
    "ikke kritisk seksjon",
    "seccionnocritica",
    "noncriticalsection",
    "non critical",
    "noncritical",
    "remainder section",
    "zona no critica",
    "resto seccion",
    "resto de seccion",
    "resto de la seccion",
    "resto de sentencias", "remainder", "noncritical region",
    "non critical region", "剩余区", "非临界区", "剩余区代码", "其余部分", "其余代码", "剩餘區",
    "나머지 구역", "나머지 영역",
];
/// What else that may start with.
pub const REST: &[&str] = &["resto"];
/// What may stand beside a section's name in a line that a process prints from inside it.
pub const FILLERS: Words = Words(&[
    "process", "proceso", "processo", "thread", "task", "inside", "the", "its", "now", "esta",
    "nella",
]);
/// Short words there that are no process's label.
pub const NO_LABELS: Words = Words(&["no", "cs", "sc"]);
/// Words round a section's name that add nothing to it.
pub const ROUND_SECTIONS: Words = Words(&["execute", "inside", "code", "goes", "here"]);
/// What may stand before a section's name in a comment.
pub const BEFORE_SECTIONS: Words = Words(&[
    "inicio", "comienzo", "start", "begin", "de", "of", "la", "the",
]);
/// A comment with this marks a section even beside a statement.
pub const SECTION_STARTS_HERE: Words = Words(&["*inicio*"]);
/// A comment with one of these says that a section ends.
pub const SECTION_ENDS: Words = Words(&["fin", "final", "end", "ends"]);
/// Words that speak of the critical section.
pub const NEAR_CRITICAL: Words = Words(&[
    "*critic*", "critica", "critical", "*临界*", "*臨界*", "임계*", "크리티컬",
]);
/// The second of two words that name a section, and declare nothing.
pub const SECTION_NOUNS: Words = Words(&["section", "critic*"]);

// Work, and what is none.

/// Calls that only let time pass, and whose arguments are not read.
pub const DELAYS: Words = Words(&["delay", "sleep", "delayrange", "usleep"]);
/// Words that start a wait.
pub const WAITING: Words = Words(&["wait", "await", "esperar", "espera", "vent"]);
/// Parts of work that is only a way to pass the time.
pub const IDLING: Words = Words(&[
    "wait*", "retry*", "try", "trying", "again", "spin*", "busy", "nothing", "noop", "nop", "idle",
    "yield", "pause", "esper*", "reintent*", "intent*", "nada", "vent",
]);
/// Words that show that a wait has a test.
pub const BEFORE_TESTS: Words = Words(&["until", "while", "hasta", "mientras"]);
/// Work that seems meant to end its process.
pub const ENDING: Words = Words(&["exit", "halt", "stop", "quit", "terminate", "abort", "die"]);
/// Words that disable the interrupts.
pub const DISABLING: Words = Words(&["disable interrupts", "deshabilitar interrupciones"]);
/// Words that enable them.
pub const ENABLING: Words = Words(&["enable interrupts", "habilitar interrupciones"]);
/// Calls beside which a comment may still stand for work.
pub const NO_WORK: Words = Words(&["wait", "signal", "push", "pop"]);
/// A comment that starts so, in this case, is code that has been switched off.
pub const CODE_IN_COMMENTS: Words = Words(&["P(*", "V(*", "send *", "receive *"]);
/// Calls that prose must not hide.
pub const CALLS_IN_PROSE: Words = Words(&["p", "v", "wait", "signal", "signal_all", "push", "pop"]);
/// Statements that it must not hide.
pub const KEYWORDS_IN_PROSE: Words = Words(&["send", "receive", "await"]);
/// The words whose misspelling would turn a wait into work with no effect.
pub const EASILY_MISSPELT: &[&str] = &["await", "signal", "signal_all", "assert", "invariant"];
/// The endings of Spanish verbs.
pub const VERB_ENDINGS: Words = Words(&["*ar", "*er", "*ir"]);
/// Calls that print.
pub const PRINTING: Words = Words(&["write", "writeln", "print", "println", "printf"]);

/// The words that start work which may be meant to print.
pub const MAY_PRINT: Words = Words(&[
    "print", "println", "puts", "putchar", "cout", "output", "display", "echo", "imprimir",
    "escribir",
]);
/// What such a call can be a method of, and still print.
pub const CONSOLES: Words = Words(&["system"]);
/// Names before a dot that are no monitor's.
pub const LIBRARIES: Words = Words(&["math"]);
/// The parts of a name that speak of chance.
pub const RANDOM: Words = Words(&["rand", "randint", "randrange", "*random*"]);
/// The first part of a name, or the first word of some prose, that would synchronise.
pub const SYNCHRONISING: Words = Words(&[
    "wait",
    "waits",
    "await",
    "signal",
    "signals",
    "notify",
    "wake*",
    "lock",
    "unlock",
    "acquire",
    "release",
    "block",
    "unblock",
    "suspend",
    "resume",
    "join",
    "send",
    "receive",
    "exchange",
    "xchg",
    "esperar",
    "espera",
    "espero",
    "avisar",
    "avisa",
    "aviso",
    "despertar",
    "despierta",
    "despierto",
    "bloquear",
    "desbloquear",
    "dormir",
    "等待*", "唤醒*", "阻塞*", "加锁*", "解锁*", "上锁*", "대기*",
]);
/// Parts of a name that would synchronise, wherever they stand in it.
pub const OF_LOCKS: Words = Words(&["lock", "unlock", "mutex", "semaphore", "semaforo"]);
/// The first part of a name that would change what it is given.
pub const CHANGING: Words = Words(&[
    "inc",
    "incr",
    "increment*",
    "increase",
    "dec",
    "decr",
    "decrement*",
    "decrease",
    "set",
    "reset",
    "clear",
    "toggle",
    "add",
    "subtract",
    "sumar",
    "restar",
    "aumentar",
]);
/// Letters that are words of a sentence too.
pub const SHORT_WORDS: Words = Words(&["a", "e", "i", "o", "u", "y"]);
/// Statements of one word.
pub const LONE_KEYWORDS: Words = Words(&["continue", "return", "barrier"]);
/// Keywords after whose misspelling no statement can be read.
pub const LEADING_KEYWORDS: Words = Words(&["else", "while", "await", "send"]);
/// The parts of a process's name that show it to share a section with others.
pub const READERS: Words = Words(&["reader*", "lector*", "lettor*", "读者*", "读进程*"]);
/// Those of one that must be alone there.
pub const WRITERS: Words = Words(&["writer*", "escritor*", "scrittor*", "写者*", "写进程*"]);
/// The names of a place after a barrier, which excludes nobody.
pub const AFTER_BARRIERS: Words = Words(&["critical point"]);
/// Procedures that define a machine instruction, and so change their argument.
pub const INSTRUCTIONS: Words = Words(&["ts", "fa", "cas", "swap"]);

// Semaphores, conditions and messages.

/// The names of semaphores that are locks.
pub const LOCKS: Words = Words(&["*mutex*"]);
/// The types of what is free at first, and is then taken and given back.
pub const LOCK_TYPES: Words = Words(&[
    "lock", "mutex", "cerrojo", "spinlock", "lock_t", "mutex_t", "spinlock_t", "pthread_mutex_t",
    "pthread_spinlock_t",
]);
/// Those of what its holder may take again.
pub const REENTRANT_TYPES: Words = Words(&["reentrantlock", "rlock", "recursive_mutex"]);

// The verbs from here to `HOUSEKEEPING` are looked up without their `_`.

/// The words that can only be `P`.
pub const TAKING: Words = Words(&["p", "semwait", "semwaitb", "waitb", "semadown"]);
/// The words that can only be `V`.
pub const GIVING: Words = Words(&["v", "semsignal", "sempost", "semsignalb", "signalb", "semaup"]);
/// Other words for `P`, beside a semaphore.
pub const ACQUIRING: Words = Words(&["wait", "acquire", "acquireuninterruptibly", "down", "lock"]);
/// Other words for `V`.
pub const RELEASING: Words = Words(&["signal", "release", "up", "unlock", "post"]);
/// The words that take a lock.
pub const LOCKING: Words = Words(&[
    "lock", "acquire", "mutexlock", "pthreadmutexlock", "lockacquire", "acquirelock", "spinlock",
    "pthreadspinlock", "lockinterruptibly",
]);
/// The words that give one back.
pub const UNLOCKING: Words = Words(&[
    "unlock", "release", "mutexunlock", "pthreadmutexunlock", "lockrelease", "releaselock",
    "spinunlock", "pthreadspinunlock",
]);
/// Those that take a lock or a unit if they can, and are true if they have.
pub const TRYING: Words = Words(&["trylock", "tryacquire"]);
/// The same in C, where they give 0 if they have.
pub const TRYING_IN_C: Words = Words(&["pthreadmutextrylock", "semtrywait"]);
/// The words that can only wait on a condition.
pub const CONDITION_WAITS: Words = Words(&["waitc", "cwait", "condwait", "pthreadcondwait"]);
/// The words that can only signal one.
pub const CONDITION_SIGNALS: Words = Words(&[
    "signalc", "csignal", "cnotify", "condsignal", "pthreadcondsignal",
]);
/// The words that can only signal all its waiters.
pub const BROADCASTS: Words = Words(&[
    "signalall", "cbroadcast", "condbroadcast", "pthreadcondbroadcast",
]);
/// Other words for `wait`, beside a condition.
pub const SLEEPING: Words = Words(&["await", "delay", "awaituninterruptibly"]);
/// Other words for `signal`.
pub const WAKING: Words = Words(&["notify", "notifyone", "resume"]);
/// Other words for `signal_all`.
pub const WAKING_ALL: Words = Words(&["broadcast", "notifyall", "signallall", "wakeup"]);
/// What C does to a lock or a condition before its first use, and to any object after its last.
pub const HOUSEKEEPING: Words = Words(&["*mutexinit", "*condinit", "*lockinit", "*destroy"]);
/// The spellings of `receive`.
pub const RECEIVING: Words = Words(&["receive", "recive", "recv", "reciv"]);

// Queues. A `LIKELY` verb counts only beside what seems to be a queue.

/// Types of queues.
pub const QUEUE_TYPES: Words = Words(&["cola*", "queue*", "*queue"]);
/// Types and names of those that give their newest item first.
pub const STACKS: Words = Words(&["stack", "pila", "lifo"]);
/// Those that keep some order of their own.
pub const ORDERED_TYPES: Words = Words(&[
    "*orden*",
    "*prior*",
    "*sorted*",
    "*ordered*",
    "*heap*",
    "*especial*",
]);
/// Other types after which the type of their items may stand.
pub const BEFORE_ITEM_TYPES: Words = Words(&["array", "vector", "list", "lista", "long"]);
/// The names of variables that are queues.
pub const QUEUE_NAMES: Words = Words(&["cola*"]);
/// What an empty queue is compared with.
pub const NOTHING: Words = Words(&["empty", "vacio", "vacia"]);
/// Whether it has no item.
pub const IS_EMPTY: Words = Words(&["empty", "isempty", "emty", "empy"]);
pub const LIKELY_IS_EMPTY: Words = Words(&[
    "vacia",
    "vacio",
    "estavacia",
    "estavacio",
    "esvacia",
    "esvacio",
]);
/// Whether it has some.
pub const IS_NOT_EMPTY: Words = Words(&[
    "notempty",
    "isnotempty",
    "nonempty",
    "novacia",
    "noestavacia",
]);
pub const LIKELY_IS_NOT_EMPTY: Words = Words(&["queue", "hasnext"]);
/// How many it has.
pub const LIKELY_LENGTH: Words = Words(&[
    "size", "length", "lenght", "len", "count", "tamano", "longitud", "cantidad",
]);
/// Its first item, which stays.
pub const LIKELY_PEEK: Words = Words(&["top", "peek", "front", "first", "head", "primero", "tope"]);
/// Removes all.
pub const LIKELY_CLEAR: Words = Words(&["clear", "vaciar"]);
/// Adds an item.
pub const PUSH: Words = Words(&["push", "enqueue", "encolar"]);
pub const LIKELY_PUSH: Words = Words(&[
    "put", "append", "offer", "poner", "push*", "encol*", "enqueue*", "insert*", "agreg*",
    "anadir*", "add*",
]);
/// Such a verb that keeps some order.
pub const ORDERED_PUSH: Words = Words(&["*orden*", "*sort*", "*prior*", "*order*"]);
/// One that does so if it is given a key beside the item.
pub const INSERTING: Words = Words(&["insert*"]);
/// Takes the first item.
pub const POP: Words = Words(&["pop", "dequeue", "desencolar"]);
pub const LIKELY_POP: Words = Words(&[
    "poll",
    "take",
    "get",
    "shift",
    "tomar",
    "pop*",
    "desencol*",
    "dequeue*",
    "sacar*",
    "remove*",
    "extraer*",
    "quitar*",
    "retirar*",
]);

// Names.

/// Names in lower case that are constants.
pub const CONSTANTS: Words = Words(&["n", "vacio", "eof", "eos"]);
/// What a header calls its index, where it gives no range.
pub const INDICES: Words = Words(&["i", "j", "id"]);
/// The names of values that say who a process is.
pub const IDENTITIES: Words = Words(&["id*"]);
/// The names of fields that stand first in a tuple.
pub const FIRST_FIELDS: Words = Words(&["first", "id*"]);

// The heads of processes, and the functions that are none.

/// The words that call something a process. In Chinese they are a part of its name.
pub const THREADS: Words = Words(&[
    "thread", "process", "task", "*进程*", "*线程*", "*進程*", "프로세스", "스레드",
]);
/// What the books call their processes.
pub const ROLES: Words = Words(&[
    "producer*", "consumer*", "reader*", "writer*", "barber", "barbers", "customer*",
    "philosopher*", "smoker*", "agent", "client*", "server*", "worker*", "sender*", "receiver*",
    "hydrogen", "oxygen", "dean", "hacker*", "serf*", "cook", "savage*", "leader*", "follower*",
    "car", "cars", "passenger*", "bus", "rider*", "santa",
    "reindeer", "elf", "elves", "father", "mother", "son", "daughter", "driver", "conductor",
    "parent", "child", "student*", "teacher", "*者", "理发师", "顾客", "哲学家", "司机", "售票员", "생산자",
    "소비자", "철학자", "productor*", "consumidor*", "lector*", "escritor*", "produtor*", "leitor*",
]);
/// The words that say of a comment that a process's code follows.
pub const CAPTIONS: Words = Words(&["solution", "code", "structure", "side", "routine"]);
/// What else may stand in such a comment, beside the name.
pub const IN_CAPTIONS: Words = Words(&[
    "the", "a", "an", "for", "of", "each", "non", "problem", "i", "s",
]);
/// The words that tell one kind of a role from another, as in `Left-handed philosopher`.
pub const KINDS: Words = Words(&[
    "left*", "right*", "handed", "odd", "even", "north*", "south*", "east*", "west*", "male",
    "female", "fast", "slow",
]);
/// Those that stand between a role and its kind, as in `Smoker with paper`.
pub const BEFORE_KINDS: Words = Words(&["with", "from", "going", "heading"]);
/// Those that tell processes apart by their order.
pub const ORDINALS: Words = Words(&["first", "second", "third", "fourth"]);
/// Those that say of a process that its code follows.
pub const BEFORE_CODE: Words = Words(&["following", "follows", "executes"]);
/// The first word of a title, before its number.
pub const TITLES: Words = Words(&[
    "algorithm", "figure", "listing", "exercise", "question", "problem",
]);
/// The words that say of one that declarations follow.
pub const BEFORE_DECLARATIONS: Words = Words(&[
    "hint", "init*", "shared", "global*", "variable*", "declaration*", "data", "definition*",
    "semaphores", "*初始*", "*定义*", "*信号量*", "*变量*", "공유", "초기*",
]);
/// The parts of a process, whose names head no other.
pub const PHASES: Words = Words(&[
    "entry", "enter", "exit", "leave", "lock", "unlock", "wait", "signal", "acquire", "release",
    "rendezvous", "phase*", "step*", "loop", "start", "end", "done", "work", "read", "write",
    "reading", "writing", "eat", "think", "produce", "consume", "进入*", "退出*", "离开*",
]);
/// The functions that give the first values.
pub const SETTING_UP: Words = Words(&[
    "init", "initialize", "initialise", "initialization", "setup", "初始化",
]);
/// Those that tidy up after the end.
pub const TIDYING: Words = Words(&["cleanup", "destroy", "teardown"]);
/// A part of the name of a function by which a process gets in.
pub const ENTERING: Words = Words(&[
    "enter", "entry", "acquire", "lock", "start", "begin", "request", "pickup", "take",
]);
/// The same for getting out.
pub const LEAVING: Words = Words(&[
    "leave", "exit", "release", "unlock", "end", "finish", "putdown",
]);
/// What the verbs `get` and `put` act on, where they get a process in and out.
pub const CUTLERY: Words = Words(&["fork*", "chopstick*"]);
/// The names of parameters that say which process this is.
pub const MEMBERS: Words = Words(&[
    "i", "j", "k", "me", "self", "process", "p", "t", "phil*", "phnum", "no", "num*", "index",
    "*id",
]);
/// The instructions that books spell out, without their `_` or `-`, which are one step all the
/// same.
pub const SPELT_INSTRUCTIONS: Words = Words(&[
    "ts", "tsl", "tas", "testandset", "testset", "testandsetlock", "swap", "exchange", "xchg",
    "cas",
    "compareandswap", "fetchandadd",
]);
/// The calls with which a process leaves.
pub const LEAVING_FOR_GOOD: Words = Words(&["balk", "exit", "pthread_exit"]);
/// The words of a comment that gives a first value.
pub const INITIALLY: Words = Words(&["init*", "inicial*", "starts", "*初值*", "*初始*", "초기*"]);

// Telling listings and languages.

/// Java's classes that make threads wait, and are not read.
pub const JAVA_SYNCHRONISERS: Words = Words(&[
    "countdownlatch", "cyclicbarrier", "phaser", "exchanger", "reentrantreadwritelock",
    "stampedlock",
]);

/// The first word of a line that shows a fence to hold a program.
pub const UNITS: Words = Words(&["process", "proceso", "thread", "monitor"]);
/// What may stand before that.
pub const BEFORE_UNITS: Words = Words(&["daemon", "fifo", "unordered"]);
/// The first word of a line that shows it to hold declarations.
pub const DECLARING: Words = Words(&[
    "int", "bool", "sem", "chan", "const", "cola", "queue", "var", "semaphore", "sem_t", "integer",
    "boolean", "cond", "condition", "typedef", "shared", "global",
]);
/// The first word of a line that has a body.
pub const CONTROLLING: Words = Words(&["if", "else", "while", "for", "do", "loop", "repeat"]);
/// Other words than those of `UNITS` under which statements stand.
pub const OPENING: Words = Words(&["co", "cobegin", "procedure", "def", "begin"]);
/// The names that have hyphens, although nothing declares them.
pub const HYPHENATED: Words = Words(&[
    "test-and-set", "fetch-and-add", "compare-and-swap", "process-*", "thread-*",
]);
/// Words that hint at a dialect, and are too few to show it.
pub const OTHER_DIALECTS: Words = Words(&["begin", "cout", "writeln"]);

// The starts of lines that only one other language has.

pub const ADA_LINES: &[&str] = &["task body ", "task type ", "with ada.", "protected body "];
pub const JAVA_LINES: &[&str] = &[
    "import java", "public class ", "public static ", "public synchronized ",
];
pub const C_LINES: &[&str] = &["pthread_create(", "pthread_t ", "std::thread"];
// Those that the books' pseudocode borrows.
pub const LIKELY_JAVA_LINES: &[&str] = &["system.out.", "public void "];
pub const LIKELY_C_LINES: &[&str] = &[
    "#include", "int main(", "int main (", "void *", "using namespace ",
];
/// The words that show such lines to be pseudocode, where nothing starts a real thread.
pub const OF_PSEUDOCODE: Words = Words(&[
    "sem", "sem_t", "semaphore", "pthread_mutex_t", "mutex_t", "reentrantlock", "parbegin",
    "cobegin", "wakeup",
]);
pub const GO_LINES: &[&str] = &["package main", "func main(", "go func"];
pub const PYTHON_LINES: &[&str] = &["import threading", "from threading ", "if __name__"];
pub const PROMELA_LINES: &[&str] = &["active proctype ", "proctype ", "active ["];
pub const RUST_LINES: &[&str] = &["use cobegin", "fn main(", "use std::", "#[cobegin"];

//! Andrews' notation: `process P { ... }`, `co ... oc` and `<await (B) S>`.

use super::Dialect;
use crate::notation::Notation;
use crate::syntax::parse::Grammar;

pub static DIALECT: Dialect = Dialect {
    name: "andrews",
    title: "Andrews' notation",
    ending: None,
    is_shown_by: |_| true,
    notation: Notation::PLAIN,
    grammar: Grammar::PLAIN,
};

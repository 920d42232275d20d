//! The word beside a shared variable's value.

use crate::raw::cell::LENT;
use crate::seam::{CellNumber, CheckId};

/// What a variable's cell says about it. An access to any but a plain one takes the slow path.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tag {
    Plain,
    /// In a run, some process has made an `LL` since the last store. No other reservation has this
    /// number.
    Reserved(u64),
    /// It belongs to this check, and has this number there.
    Checked {
        check: CheckId,
        number: CellNumber,
    },
}

impl Tag {
    const RESERVED: u64 = LENT >> 1;

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pack(self) -> u64 {
        match self {
            Tag::Plain => 0,
            Tag::Reserved(reservation) => Tag::RESERVED | reservation,
            Tag::Checked { check, number } => u64::from(check.0) << 32 | u64::from(number.0),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unpack(bits: u64) -> Tag {
        match bits {
            0 => Tag::Plain,
            Tag::RESERVED.. => Tag::Reserved(bits - Tag::RESERVED),
            _ => Tag::Checked {
                check: CheckId((bits >> 32) as u32),
                number: CellNumber(bits as u32),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tag_comes_back_and_only_the_plain_one_is_zero() {
        let others = [
            Tag::Reserved(1),
            Tag::Reserved(1 << 40),
            Tag::Checked {
                check: CheckId(1),
                number: CellNumber(0),
            },
            Tag::Checked {
                check: CheckId::LAST,
                number: CellNumber(u32::MAX),
            },
        ];
        assert_eq!(Tag::Plain.pack(), 0);
        for tag in others {
            assert!(tag.pack() != 0 && Tag::unpack(tag.pack()) == tag);
        }
    }
}

//! Conditional critical regions.

use std::fmt::{self, Display};

use crate::action::{step, when};
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::seam::value::Value;
use crate::seam::{Construct, Exposure, Kind, Label, Site};

/// Data that only regions touch, one at a time.
pub struct Resource<T: Value = ()> {
    name: String,
    busy: Shared<bool>,
    data: Shared<T>,
}

/// A region under way. Dropping it ends the region.
pub struct InRegion<'a, T: Value> {
    resource: &'a Resource<T>,
    file: &'static str,
    line: u32,
}

impl<T: Value> Resource<T> {
    /// A resource that traces call `name`.
    pub fn new(name: impl Display, data: T) -> Self {
        let busy =
            Shared::named(format_args!("{name} in use"), false).__part_of(Construct::Region, &name);
        Resource {
            busy,
            data: Shared::declare(&format_args!("data of {name}"), Exposure::Guarded, data),
            name: name.to_string(),
        }
    }

    /// Waits until no other region is under way and `condition` holds, then runs `body`.
    #[track_caller]
    pub fn region<R>(&self, condition: impl Fn(&T) -> bool, body: impl FnOnce(&mut T) -> R) -> R {
        let _region = self.enter(Label::here(&format_args!("region {}", self.name)), || {
            condition(&self.data.get())
        });
        let mut data = self.data.get();
        let result = body(&mut data);
        self.data.set(data);
        result
    }

    #[doc(hidden)]
    pub fn __enter(&self, site: &'static Site, condition: impl Fn() -> bool) -> InRegion<'_, T> {
        self.enter(site.label(), condition)
    }

    fn enter(&self, label: Label<'_>, condition: impl Fn() -> bool) -> InRegion<'_, T> {
        summed_up(|| {
            when(
                Kind::Waiting,
                label,
                || !self.busy.get() && condition(),
                || self.busy.set(true),
            )
        });
        InRegion {
            resource: self,
            file: label.file,
            line: label.line,
        }
    }
}

impl<T: Value> Drop for InRegion<'_, T> {
    fn drop(&mut self) {
        let text =
            fmt::from_fn(|formatter| write!(formatter, "end of region {}", self.resource.name));
        step(
            Kind::Operation,
            Label {
                file: self.file,
                line: self.line,
                text: &text,
            },
            || self.resource.busy.set(false),
        );
    }
}

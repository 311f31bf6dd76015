//! The plans that a chunk inherits, and those that it leaves.

use std::cell::RefCell;

use super::Plan;

/// A chunk may be coded as several lists of integers. Each follows the earlier chunk's list of its number.
pub(crate) struct Lineage<'a> {
    /// Gives the earlier chunk's plans. It may have to wait for them, so it is asked as late as can be.
    earlier: &'a dyn Fn() -> &'a [Plan],
    plans: RefCell<Vec<Plan>>,
}

impl<'a> Lineage<'a> {
    pub(crate) fn new(earlier: &'a dyn Fn() -> &'a [Plan]) -> Self {
        Self { earlier, plans: RefCell::default() }
    }

    /// For the next list.
    pub(super) fn earlier(&self) -> Option<&'a Plan> {
        (self.earlier)().get(self.plans.borrow().len())
    }

    pub(super) fn push(&self, plan: Plan) {
        self.plans.borrow_mut().push(plan);
    }

    pub(crate) fn into_plans(self) -> Vec<Plan> {
        self.plans.into_inner()
    }
}

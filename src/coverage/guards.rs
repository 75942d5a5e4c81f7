//! Says which probe tells whether a statement has run. Mutation testing chooses tests by that.
//!
//! A *probe* is an inserted statement that counts how often its position runs. Most statements have
//! one just before them. An `@else` cannot, since nothing may stand between it and its `@if`, so it
//! relies on the probes of the other *arms* (the `@if`, `@else if` and `@else` blocks) of its chain.

use super::outline::{BranchArm, Outline, ProbeSite};

/// The probes that tell whether the head of a statement (all of it but its block) has run.
#[derive(Clone)]
pub struct ProbeGuard {
    /// The head can run only if this probe does. For an `@else`, it is the probe before its `@if`.
    pub probe: usize,
    /// For an `@else` or an `@else if`, the index of the `@if` statement that starts its chain.
    pub if_statement: Option<usize>,
    /// For an `@else` or an `@else if`, the probes in its own arm and in the arms after it. Its head
    /// has been reached only if one of these has run.
    pub remaining_arms: Option<Vec<usize>>,
}

impl ProbeGuard {
    /// Returns the probes of which one has run if, and only if, the statement's head has been reached.
    pub fn proving_probes(&self) -> &[usize] {
        match &self.remaining_arms {
            Some(arm_probes) => arm_probes,
            None => std::slice::from_ref(&self.probe),
        }
    }
}

impl Outline {
    /// Returns the guard of each scanned statement, or `None` for a statement that has no probe.
    pub fn guards(&self) -> Vec<Option<ProbeGuard>> {
        let mut guards: Vec<Option<ProbeGuard>> = vec![None; self.scanned.len()];
        for (probe, &site) in self.probes.iter().enumerate() {
            // A statement that has two probes is guarded by the first, which stands before it.
            if let ProbeSite::Before(statement) | ProbeSite::InBlockOf(statement) = site
                && guards[statement].is_none()
            {
                guards[statement] = Some(ProbeGuard {
                    probe,
                    if_statement: None,
                    remaining_arms: None,
                });
            }
        }
        for arms in &self.branches {
            self.guard_else_arms(arms, &mut guards);
        }
        guards
    }

    /// Gives each `@else` and `@else if` among `arms` a guard that is based on that of their `@if`.
    ///
    /// `arms` are those of one chain, in order, and `guards` has an entry for each statement.
    fn guard_else_arms(&self, arms: &[BranchArm], guards: &mut [Option<ProbeGuard>]) {
        let Some(if_statement) = self.statement_of_arm(&arms[0]) else {
            return;
        };
        let Some(if_guard) = &guards[if_statement] else {
            return;
        };
        let probe_before_if = if_guard.probe;

        for (position, arm) in arms.iter().enumerate().skip(1) {
            let Some(else_statement) = self.statement_of_arm(arm) else {
                continue;
            };
            let remaining_arms = arms[position..].iter().map(|arm| arm.probe).collect();
            guards[else_statement] = Some(ProbeGuard {
                probe: probe_before_if,
                if_statement: Some(if_statement),
                remaining_arms: Some(remaining_arms),
            });
        }
    }

    /// Returns the index of the statement that an arm is, or `None` for an `@else` that we added.
    fn statement_of_arm(&self, arm: &BranchArm) -> Option<usize> {
        match self.probes[arm.probe] {
            ProbeSite::InBlockOf(statement) => Some(statement),
            ProbeSite::Before(_) | ProbeSite::InElseAfter(_) => None,
        }
    }
}
